// Chooses the regularisation of each level. Constraints have one from the start, and norms and
// formulas get one when Newton's method fails. Its parameter then falls as fast as the other errors
// do, until its own error is a small part of what the user allows.
#pragma once

#include "dwr/analysis/violations.hpp"
#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// Above this parameter, the error need not shrink like a power of it yet, so there is no bar.
inline constexpr double widest_regularisation_with_bar = 0.01;
/// The check compares a solution with that for a parameter this many times larger.
inline constexpr double loosening_for_check = 4;

class RegularisationPath {
 public:
  const Regularisation& now() const { return now_; }
  /// Whether a retreat is a cheaper answer to a failure of Newton's method than continuation.
  bool retreats_cheaply() const { return !now_.ranges.empty() || now_.parameter < solved_; }

  /// Sets the parameter of the next level. Throws ComputationError if a constraint cannot be met.
  void advance(const Formulation& formulation, const std::shared_ptr<const Forest>& forest,
               Records earlier);
  /// Regularises more, after Newton's method has failed near u. That is the cold start unless
  /// `is_solution`. Returns false if nothing is left to try.
  bool retreat(const Formulation& formulation, const Argument& u, bool is_solution);
  /// Learns from a solved level, whose record has the regularisation's error and the violations.
  void note(const Formulation& formulation, const Argument& u, LevelRecord& record);

 private:
  double wanted_factor(const LevelRecord& last, const Options& options);
  bool start_means(const Formulation& formulation, const Argument& u);
  bool start_norms(const Formulation& formulation, const Argument& u, bool is_solution);
  void measure_norms(const Formulation& formulation, const Argument& u);

  /// A constraint's violation, and the parameter, when the violation was last halved.
  struct Progress {
    double violation = HUGE_VAL;
    double parameter = 0;
  };

  Regularisation now_;
  double solved_ = 0;          // the parameter of the last solved level
  double expected_error_ = 0;  // of the present level, from the one before
  int failures_ = 0;           // on the present level
  bool has_tried_means_ = false;
  std::vector<Progress> progress_;
};

}  // namespace pudwr::detail
