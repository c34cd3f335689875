// Measures each claim that the documentation makes. Arguments select groups of them.
#include <algorithm>
#include <iostream>

#include "verify/claims.hpp"

int main(int argc, char** argv) {
  using namespace pudwr::verify;
  Claims claims;
  for (const auto& [name, verify] : {std::pair{"orders", &verify_orders},
                                     {"first", verify_first_example},
                                     {"second", verify_second_example},
                                     {"theorems", verify_theorems},
                                     {"bars", verify_error_bars},
                                     {"bars", verify_slow_singularity_on_fine_mesh},
                                     {"bundled", verify_bundled_problems},
                                     {"solvers", verify_solvers},
                                     {"hp", verify_exponential_convergence},
                                     {"time", verify_orders_in_time},
                                     {"claims", verify_hard_claims},
                                     {"benchmarks", verify_benchmarks},
                                     {"language", verify_language},
                                     {"transient", verify_transient_cases},
                                     {"hidden", verify_hidden_cases},
                                     {"layers", verify_layers},
                                     {"shapes", verify_shapes},
                                     {"waves", verify_waves},
                                     {"coupling", verify_coupled_problems},
                                     {"find", verify_searches},
                                     {"estimators", verify_estimators},
                                     {"generated", verify_few_generated},
                                     {"hunt", verify_many_shapes},
                                     {"hunt", verify_many_generated},
                                     {"digits", verify_all_digits}}) {
    const bool is_long = verify == verify_all_digits || verify == verify_many_generated ||
                         verify == verify_many_shapes;
    if (argc > 1 ? std::count(argv + 1, argv + argc, std::string(name)) == 0 : is_long) continue;
    try {
      verify(claims);
    } catch (const std::exception& error) {
      claims.holds(std::string(name) + " runs to its end: " + error.what(), false);
    }
  }
  std::cout << "\n"
            << claims.count() - claims.failures() << " of " << claims.count() << " claims hold.\n";
  return claims.failures() == 0 && claims.count() > 0 ? 0 : 1;
}
