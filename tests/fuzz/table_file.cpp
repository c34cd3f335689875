// Any bytes must give finite, ascending rows or an InputError. Run it with `make fuzz`.
#include "apps/reader/table_file.hpp"

#include <cmath>
#include <cstdlib>

#include "pudwr/error.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    double before = -HUGE_VAL;
    for (const auto& [x, y] : pudwr::app::read_table({data, size}, "fuzz.csv")) {
      if (!(before < x && std::isfinite(x) && std::isfinite(y))) std::abort();
      before = x;
    }
  } catch (const pudwr::InputError&) {
    return 0;
  }
  return 0;
}
