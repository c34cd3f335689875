// The table of claims. Each row is printed, in Markdown, as soon as it is measured.
#pragma once

#include <string>

#include "verify/support/runs.hpp"

namespace pudwr::verify {

/// A NaN fails them all.
class Claims {
 public:
  Claims();
  void at_most(const std::string& claim, double limit, double measured);
  void at_least(const std::string& claim, double limit, double measured);
  void between(const std::string& claim, double low, double high, double measured);
  void holds(const std::string& claim, bool measured);
  void identity_holds(const std::string& name, const Levels& levels);

  int count() const { return count_; }
  int failures() const { return failures_; }

 private:
  void add(const std::string& claim, const std::string& expected, const std::string& measured,
           bool passes);

  int count_ = 0;
  int failures_ = 0;
};

void verify_orders(Claims& claims);
void verify_first_example(Claims& claims);
void verify_second_example(Claims& claims);
void verify_theorems(Claims& claims);
void verify_error_bars(Claims& claims);
void verify_bundled_problems(Claims& claims);
void verify_coupled_problems(Claims& claims);
void verify_solvers(Claims& claims);
void verify_hard_claims(Claims& claims);
void verify_benchmarks(Claims& claims);
void verify_all_digits(Claims& claims);
void verify_derivative_at_point(Claims& claims);
void verify_slow_singularity_on_fine_mesh(Claims& claims);
void verify_hidden_cases(Claims& claims);
void verify_layers(Claims& claims);
void verify_estimators(Claims& claims);
void verify_waves(Claims& claims);
void verify_searches(Claims& claims);
void verify_shapes(Claims& claims);
void verify_many_shapes(Claims& claims);
void verify_few_generated(Claims& claims);
void verify_many_generated(Claims& claims);
void verify_language(Claims& claims);
void verify_transient_cases(Claims& claims);
void verify_exponential_convergence(Claims& claims);
void verify_orders_in_time(Claims& claims);

}  // namespace pudwr::verify
