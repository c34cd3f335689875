// From the cells' shares of eta to the error that J(u2) is expected to have, and to the mesh and
// degrees that should bring it to a target.
#pragma once

#include "dwr/hp/decision.hpp"
#include "dwr/trust/check.hpp"

namespace pudwr::detail {

/// How many steps, from 1 to `most`, shrink an error by `factor` if each leaves `contraction` of
/// it.
int steps_to_gain(double factor, double contraction, int most);

/// The level to which all larger errors must be brought for the sum to be `aim`; 0 if it is
/// already.
double level_to_reach(Vector errors, double aim);

class Refiner {
 public:
  explicit Refiner(int base_degree) : base_degree_(base_degree) {}

  /// Takes a level. `shares` include `data`, the cells' errors in the data.
  Forecast observe(const Forest& forest, const std::vector<Smoothness>& primal,
                   const std::vector<Smoothness>& adjoint, Vector shares, const Vector& data);

  const Vector& shares() const { return shares_; }
  /// Each cell's expected error; a check may raise them.
  Vector& errors() { return errors_; }

  ProbePlan plan_probe(const Forest& forest, double wanted) const;
  Forest next_forest(const Forest& forest, double target);

 private:
  double threshold(const Forest& forest, double target) const;

  int base_degree_;
  HpDecision decision_;
  std::vector<CellChoice> cells_;
  std::vector<bool> skips_next_degree_;
  Vector shares_;
  Vector errors_;
};

}  // namespace pudwr::detail
