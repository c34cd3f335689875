// Any bytes must give a mesh that can be refined, or an InputError. Run it with `make fuzz`.
#include "mesh/gmsh/gmsh.hpp"

#include "mesh/forest/forest.hpp"
#include "pudwr/error.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace pudwr;
  try {
    const Mesh mesh(detail::read_gmsh({data, size}, "fuzz.msh"));
    detail::Forest(mesh.coarse()).refined(std::array{0}).refined(std::array{3});
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
