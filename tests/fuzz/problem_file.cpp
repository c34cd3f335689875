// Any bytes must give a problem or an InputError. Run it with `make fuzz`.
#include "apps/reader/problem_file.hpp"

#include "apps/reader/bundled.hpp"
#include "mesh/gmsh/gmsh.hpp"
#include "pudwr/text.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace pudwr;
  const auto bundled_mesh = [](const std::string& name) {
    return detail::read_gmsh(app::bundled_text(name), name);
  };
  try {
    // The first byte chooses between run and solve, which cuts the mesh along conditions.
    const app::Overrides overrides{.wants_digits = size > 0 && data[0] % 2 == 0};
    app::start_computation(
        app::parse_problem({"fuzz.ini", decode_text({data, size})}, overrides, bundled_mesh));
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
