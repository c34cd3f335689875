// The results of the checks on a level: errors of the answer J(u2) that the DWR estimator cannot
// detect.
#pragma once

#include <exception>
#include <string>
#include <vector>

#include "mesh/support/vector.hpp"
#include "pudwr/level.hpp"

namespace pudwr::detail {

struct Finding {
  enum class Kind {
    /// The three parts of an error bar. Refinement reduces the first two.
    quadrature,
    discretisation,
    round_off,
    /// The error from a condition in a goal whose outcome the fields' errors could change. It may
    /// be the same in the base and the enriched space, so it is counted with the quadrature error.
    open_choice,
    /// The error of a regularised equation. It enters the error bar with the quadrature error, but
    /// only a smaller regularisation parameter reduces it, not refinement.
    regularisation,
    /// The level cannot have an error bar. The member `words` gives the reason.
    no_bar,
    /// The message in `words` is shown if the run ends on this level.
    warning,
    /// The exception in `error` is thrown if the run ends on this level with an error bar.
    mistake,
  };

  Kind kind;
  /// Each goal's error.
  Vector by_goal{};
  /// The error of the combined goal.
  double combined = 0;
  /// Each cell's contribution to the combined goal's error, if known. These guide the refinement.
  Vector by_cell{};
  std::string words{};
  std::exception_ptr error{};
};

/// One goal's errors, summed by kind.
struct GoalErrors {
  double quadrature = 0;
  double discretisation = 0;  // infinite if the level cannot have an error bar
  double round_off = 0;

  double total() const { return discretisation + quadrature + round_off; }
};

struct Findings {
  std::vector<Finding> all{};
  bool had_reference_solve = false;
  /// How far the reference solve has moved each goal.
  Vector changes{};
  /// The limit on time or memory that has interrupted the reference solve, if any.
  Ending limit = Ending::none;

  void add(Finding finding) { all.push_back(std::move(finding)); }
  bool has(Finding::Kind kind) const;
  GoalErrors of_goal(std::size_t goal) const;
  double change_of(std::size_t goal) const { return goal < changes.size() ? changes[goal] : 0; }
  /// The combined goal's error of one kind, in total and by cell. The errors of a no_bar finding
  /// count as quadrature errors here, so that its cells are refined.
  double combined(Finding::Kind kind) const;
  Vector by_cell(Finding::Kind kind, std::size_t cell_count) const;

  /// A copy without the errors by cell. It goes into the level's record, which is kept for the
  /// whole run and must stay small.
  Findings without_cells() const;
};

}  // namespace pudwr::detail
