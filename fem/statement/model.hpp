// Turns a problem as the user stated it into forms, boundary conditions and goals on the coarse
// mesh.
#pragma once

#include "fem/form/functional.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// In a transient problem, dt(u) is stored as Role::known - w * (initial value), where w is this
/// component of Role::clock. The first step thus starts from the initial formula itself, not from
/// an interpolant.
inline constexpr int weight_of_initial_value = 1;

struct Model {
  std::shared_ptr<const CoarseMesh> mesh;
  Equation equation;
  std::vector<Goal> goals;
  std::optional<std::array<double, 2>> interval{};
  /// If the stored quantity is nonlinear, the residual is `rest` plus the time derivative of
  /// `stored`: see conservation.hpp.
  Form rest{};
  Form stored{};
  bool storage_varies_in_space = false;
};

/// Builds the model. Throws InputError if the statement is incomplete or inconsistent.
Model completed(Statement statement);

/// Steps of completed(). Problem also calls them, so that a mistake is reported by the call that
/// makes it.
Domain domain_of(const Statement& statement);
Form residual_of(const Statement& statement);
/// Throws InputError unless the goal is a function of numbers and of functionals valid on the mesh.
SymbolicExpression goal_formula(const Statement& statement, const SymbolicExpression& stated);

}  // namespace pudwr::detail
