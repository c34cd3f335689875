// A maximum in a goal is treated as a point value at the position where it is attained. That
// position is located anew on each mesh.
#pragma once

#include <algorithm>

#include "dwr/analysis/peak_search.hpp"
#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

inline bool has_maximum(const Goals& goals) {
  return std::ranges::any_of(goals.stated_functionals(),
                             [](const SymbolicExpression& f) { return f->op == Op::maximum; });
}

/// The expression that is maximised, for each region in which the maximum is sought.
std::vector<Form::Term> terms_of_maximum(const DiscreteProblem& problem,
                                         const SymbolicExpression& maximum);

struct LocatedMaximum {
  Form form;  // the point value at `place`
  Point place;
  double value;
};
LocatedMaximum locate_maximum(const DiscreteProblem& problem, const SymbolicExpression& functional,
                              const PrimalAdjointPair& at, bool favours_competitors);

/// Turns each maximum in the goals into a point value, and returns the position of each goal's
/// first maximum. With `favours_competitors`, a lower peak is chosen if it is so poorly resolved
/// that it may be the highest, so that the mesh is refined there; and peaks that seem equal are
/// averaged.
std::vector<std::optional<Point>> follow_peaks(DiscreteProblem& problem,
                                               const PrimalAdjointPair& at,
                                               bool favours_competitors);

/// For each cell of the reference solve: how much the goal could change because the error there
/// raises a maximum above the value that was found. `held` is the enriched solution u2, transferred
/// to the space of the reference solve.
Vector errors_by_competing_maxima(DiscreteProblem& problem, const Vector& slopes,
                                  const PrimalAdjointPair& reference,
                                  const PrimalAdjointPair& held);

/// The error of a maximum is the largest of the cells' `excesses`, not their sum. This scales the
/// excesses so that their sum equals that largest value, and they can be used as error indicators.
void scale_sum_to_largest(Vector& excesses);

struct PeakErrors {
  /// How much the maximised expression differs between the two solutions. The difference counts in
  /// full where the maximum may lie, and less on the peak's flanks.
  Vector by_cell;
  /// Each cell's contribution to the rise of the maximum if the values in every cell rose by that
  /// cell's difference between the two solutions.
  Vector shares;
};
PeakErrors peak_errors(const DiscreteProblem& problem, const SymbolicExpression& maximum,
                       const Space& space, ConstView better, ConstView worse);

}  // namespace pudwr::detail
