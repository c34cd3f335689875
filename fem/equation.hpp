// A boundary value problem, apart from any mesh: find u with A(u)(v) = 0 for all v.
#pragma once

#include <optional>

#include "fem/form/form.hpp"
#include "fem/space.hpp"

namespace pudwr::detail {

struct FieldLayout {
  std::string name;
  int first_component = 0;
  int component_count = 1;
  bool one_degree_lower = false;
  bool mean_zero = false;
};

struct DirichletCondition {
  int component;
  Measure part;
  Scalar value;
};

struct Equation {
  std::vector<FieldLayout> fields;
  /// Those of the fields, then one Lagrange multiplier for each component with mean zero.
  std::vector<std::string> component_names;
  Form residual;
  std::vector<DirichletCondition> dirichlet;   // where two meet, the later one holds
  std::vector<std::optional<Scalar>> initial;  // by component of a field
  bool symmetric = false;
  bool linear = false;

  /// Adds the multipliers and finds `symmetric` and `linear`. Call it once, when all is stated.
  void complete();

  /// The coarse sides on which a component is given, sorted.
  std::vector<Index> fixed_sides(int component) const;
  Space make_space(std::shared_ptr<const Forest> forest, int degree) const;
  void apply_dirichlet(const Space& space, Vector& u) const;
};

}  // namespace pudwr::detail
