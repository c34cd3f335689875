// Verification by layer, as a table in Markdown. Usage: pudwr_layers [mesh|fem|solver|dwr]
#include <cstdio>

#include "verify/layers/checks.hpp"

namespace {

using pudwr::layers::Check;
using pudwr::layers::Implementation;

/// Prints the figure as a cell of the table, and returns whether it is as expected.
bool report(const Check& check, const Implementation& code) try {
  const double figure = check.measure(code);
  const bool holds = check.low <= figure && figure <= check.high;
  std::printf(" %.4g%s |", figure, holds ? "" : " FAILS");
  return holds;
} catch (const std::exception& error) {
  std::printf(" FAILS: %s |", error.what());
  return false;
}

}  // namespace

int main(int argc, char** argv) {
  std::vector<Check> checks = pudwr::layers::all_checks();
  if (argc > 1) std::erase_if(checks, [&](const Check& check) { return check.layer != argv[1]; });
  if (argc > 2 || checks.empty()) {
    std::fputs("usage: pudwr_layers [mesh|fem|solver|dwr]\n", stderr);
    return 2;
  }
  int failures = 0;
  std::puts("| Layer | Figure | Solution | Expected | Core | Engine |\n|---|---|---|---|--:|--:|");
  for (const Check& check : checks) {
    std::printf("| %s | %s | %s | %g to %g |", check.layer.c_str(), check.claim.c_str(),
                check.solution.c_str(), check.low, check.high);
    failures += report(check, pudwr::layers::the_core()) ? 0 : 1;
#ifdef PUDWR_ENGINE
    failures += report(check, pudwr::layers::the_engine()) ? 0 : 1;
    std::puts("");
#else
    std::puts(" not built |");
#endif
    std::fflush(stdout);
  }
  return failures == 0 ? 0 : 1;
}
