// The strategy of `solve`: from level to level it aims at a fixed gain in digits, checks when the
// estimate says that all are won, and knows when they cannot be.
#pragma once

#include "dwr/hp/refiner.hpp"
#include "dwr/trust/referee.hpp"

namespace pudwr::detail {

/// The options that the first level is solved with.
Options starting_options(const Options& given, const Equation& equation, Index cell_count);

class Strategy : public Referee {
 public:
  explicit Strategy(int base_degree) : refiner_(base_degree) {}

  void conclude(const LevelAtHand& level) override;
  bool wants_fitted_data() const override { return true; }

  /// The next level's mesh and degrees, once a level is concluded.
  Forest next_forest(const Forest& forest) { return refiner_.next_forest(forest, target_); }

 private:
  double wanted_error(const LevelAtHand& level) const;
  Ending obstacle(const LevelAtHand& level, double error, double wanted) const;

  void judge(const LevelAtHand& level, const Findings& findings, Ending obstacle);

  Refiner refiner_;
  // Errors are those of the combined goal.
  double target_ = 0;

  std::vector<std::array<double, 2>> progress_;  // unknowns and error
  double caution_ = 1;  // by how much checks have shown the expected error to be too small
  double seconds_before_ = 0;
};

}  // namespace pudwr::detail
