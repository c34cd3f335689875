// A boundary value problem, apart from any mesh: find u with A(u)(v) = 0 for all v.
#pragma once

#include <optional>

#include "fem/form/form.hpp"
#include "fem/hp/space.hpp"

namespace pudwr::detail {

/// A number to compute from the solution.
struct Goal {
  std::string name;
  SymbolicExpression formula;
  double weight = 1;
  std::optional<double> reference{};
};

struct FieldLayout {
  std::string name;
  int first_component = 0;
  int component_count = 1;
  bool one_degree_lower = false;
  bool mean_zero = false;
  bool is_number = false;
  Measure support{};
  bool is_trace = false;  // a copy of another field's gradient: see fem/statement/traces.hpp
};

struct DirichletCondition {
  int component;
  Measure part;
  SymbolicExpression value;
  bool is_region_boundary = false;  // added for the border of a region with Dirichlet data
};

struct NearestEigenvalue;
struct ModeBlock;
/// The residual is stiffness - lambda mass, plus a term that normalises the mode to mass(u, u) = 1.
struct Eigenproblem {
  int component;  // the index of lambda among the components
  int index;      // which eigenvalue, counted from 1
  Form stiffness;
  Form mass;
  std::shared_ptr<const NearestEigenvalue> nearest{};  // used instead of `index`, if set
  std::shared_ptr<ModeBlock> block{};                  // set if a range of eigenvalues is computed
};

struct Equation {
  std::vector<FieldLayout> fields;
  /// The components of the fields, then one Lagrange multiplier for each component with mean zero.
  std::vector<std::string> component_names;
  Form residual;
  bool has_energy = false;                    // the user stated an energy, not a residual
  std::vector<DirichletCondition> dirichlet;  // where two meet, the later one applies
  std::vector<DirichletCondition> slip;     // prescribe dot(u, normal); `component` is that of u[0]
  std::vector<DirichletCondition> ties;     // set a field equal to a scalar unknown
  std::vector<DirichletCondition> initial;  // where Newton's method starts
  std::optional<Eigenproblem> eigenproblem;
  bool symmetric = false;
  bool linear = false;

  /// The sorted cells, sides or corners on which a component is prescribed in any way.
  std::vector<Index> fixed_members(int component, Measure::Kind kind = Measure::Kind::sides) const;
  std::vector<Measure> supports() const;  // by component
  Space make_space(std::shared_ptr<const Forest> forest, int degree) const;
};

}  // namespace pudwr::detail
