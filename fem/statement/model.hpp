// From a statement to something that can be solved: forms, conditions and goals on the coarse mesh.
#pragma once

#include "fem/form/functional.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// In a time-dependent one, dt(u) is in Role::known, less the initial value times this component of
/// the clock. So the first step starts from the formula itself, not from an interpolant.
inline constexpr int weight_of_initial_value = 1;

struct Model {
  std::shared_ptr<const CoarseMesh> mesh;
  Equation equation;
  std::vector<Goal> goals;
  std::optional<std::array<double, 2>> interval{};
  /// The residual as `rest` and the rate of `stored`, if that is not linear: see conservation.hpp.
  Form rest{};
  Form stored{};
  bool storage_varies_in_space = false;
};

/// Throws InputError if a part is missing or does not suit the others.
Model completed(Statement statement);

/// The parts of that, which Problem also calls to find a mistake where it is made.
Domain domain_of(const Statement& statement);
Form residual_of(const Statement& statement);
/// Throws InputError unless it is a function of numbers and of functionals that exist on the mesh.
Scalar goal_formula(const Statement& statement, const Scalar& stated);

}  // namespace pudwr::detail
