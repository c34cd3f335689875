// Solves a system in which some fields are coupled in one direction only, as a sensitivity depends
// on the solution but not the reverse. The Jacobian is then block triangular, and only its diagonal
// blocks are factorised. The cost of factorising all fields together would grow with the cube of
// their number.
#pragma once

#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {

/// Fields that all depend on each other.
struct FieldGroup {
  std::vector<int> fields;
  /// The group's position in the block substitution. Its equations depend only on its own fields
  /// and on groups of a lower stage.
  int stage = 0;
};

/// The strongly connected components of the fields' dependences, sorted by stage.
std::vector<FieldGroup> groups_of_fields(const Form& residual, const Space& space);

/// Returns null if all fields depend on each other.
std::unique_ptr<LinearSolver> make_block_triangular(const LinearisedForm& form);

}  // namespace pudwr::detail
