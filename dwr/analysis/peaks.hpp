// A maximum is a point value at the place where it lies, and that place is sought anew on each
// mesh.
#pragma once

#include <algorithm>

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

inline bool has_maximum(const Goals& goals) {
  return std::ranges::any_of(goals.stated_functionals(),
                             [](const Scalar& f) { return f->op == Op::maximum; });
}

/// The same formula of a second solution, which has Role::known.
Scalar of_known(const Scalar& value);

/// What a maximum is taken of, and where.
std::vector<Form::Term> terms_of_maximum(const DiscreteProblem& problem, const Scalar& maximum);

struct LocatedMaximum {
  Form form;  // the point value there
  Point place;
  double value;
};
LocatedMaximum locate_maximum(const DiscreteProblem& problem, const Scalar& functional,
                              const Approximation& at, bool favours_competitors);

/// Makes each maximum among the goals a point value, and returns for each goal the place of its
/// first. With `favours_rivals`, a lower peak that is so coarsely resolved that it may turn out
/// the highest takes that place, so that the mesh is refined for it; and of peaks that seem
/// equal, the mean is taken.
std::vector<std::optional<Point>> follow_peaks(DiscreteProblem& problem, const Approximation& at,
                                               bool favours_competitors);

/// For each cell of the probe: by how much the error there could lift a maximum, and so the goal,
/// above what the probe has found. `held` is u2 in the probe's space.
Vector errors_by_competing_maxima(DiscreteProblem& problem, const Vector& slopes,
                                  const Approximation& probed, const Approximation& held);

/// In each cell, how far a maximum's argument differs between two solutions. That counts in full
/// where the maximum may lie, and less on its flanks, whose errors reach it too.
Vector doubted_peaks(const DiscreteProblem& problem, const Scalar& maximum, const Space& space,
                     ConstView better, ConstView worse);

}  // namespace pudwr::detail
