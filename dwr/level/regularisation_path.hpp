// Chooses the regularisation of each level. Constraints are regularised from the start; norms and
// non-smooth formulas only once Newton's method fails. The parameter is then lowered as the other
// errors fall, until the regularisation error is a small part of the allowed error.
#pragma once

#include "dwr/analysis/violations.hpp"
#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// A level with a regularisation parameter above this gets no error bar, since the regularisation
/// error need not yet behave like a power of the parameter.
inline constexpr double widest_regularisation_with_bar = 0.01;
/// check_regularisation solves again with the parameter multiplied by this factor, and compares the
/// goals.
inline constexpr double loosening_for_check = 4;

class RegularisationPath {
 public:
  const Regularisation& now() const { return now_; }
  /// Whether a failure of Newton's method is cheaper to overcome by retreat(), which regularises
  /// more, than by continuation.
  bool retreats_cheaply() const { return !now_.ranges.empty() || now_.parameter < solved_; }

  /// Sets the regularisation parameter of the next level. Throws ComputationError if a constraint
  /// cannot be met.
  void advance(const Formulation& formulation, const std::shared_ptr<const Forest>& forest,
               Records earlier);
  /// Regularises more strongly after Newton's method has failed. u is an earlier solution if
  /// `is_solution`, and otherwise the initial guess. Returns false if nothing is left to try.
  bool retreat(const Formulation& formulation, const Argument& u, bool is_solution);
  /// Records a solved level's parameter and violations for the next advance(). May adjust
  /// `record.regularisation_error`.
  void note(const Formulation& formulation, const Argument& u, LevelRecord& record);

 private:
  double wanted_factor(const LevelRecord& last, const Options& options);
  bool start_means(const Formulation& formulation, const Argument& u);
  bool start_norms(const Formulation& formulation, const Argument& u, bool is_solution);
  void measure_norms(const Formulation& formulation, const Argument& u);

  /// A constraint's violation and the regularisation parameter, on the last level that halved the
  /// violation.
  struct Progress {
    double violation = HUGE_VAL;
    double parameter = 0;
  };

  Regularisation now_;
  double solved_ = 0;  // the parameter of the last solved level
  // This level's regularisation error, as predicted by the previous level.
  double expected_error_ = 0;
  int failures_ = 0;  // failures of Newton's method on this level
  bool has_tried_means_ = false;
  std::vector<Progress> progress_;
};

}  // namespace pudwr::detail
