// Solves a system in which some fields do not act back on others, as a sensitivity does not on its
// solution. The Jacobian is then block triangular, and only its diagonal blocks are factorised. One
// factorisation of all fields would cost the cube of their number.
#pragma once

#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {

/// Fields that all depend on each other.
struct FieldGroup {
  std::vector<int> fields;
  /// A group's equations depend only on its own fields and on those of lower stages.
  int stage = 0;
};

/// The strongly connected components of the fields' dependences, sorted by stage.
std::vector<FieldGroup> groups_of_fields(const Form& residual, const Space& space);

/// Returns null if all fields depend on each other.
std::unique_ptr<LinearSolver> make_block_triangular(const LinearisedForm& form);

}  // namespace pudwr::detail
