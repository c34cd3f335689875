// The contents of a Problem: the problem as the user stated it, with tags still as names.
#pragma once

#include <complex>
#include <map>

#include "fem/form/equation.hpp"

namespace pudwr::detail {

struct StatedField {
  FieldLayout layout;
  std::string region;
  int eigenvalue_index = 0;  // for an eigenvalue, its index counted from 1; else 0
  /// Distinguishes the field's symbols from those of other problems.
  int serial = 0;
  bool has_imaginary_part = false;               // if so, the next field is that imaginary part
  std::optional<std::complex<double>> target{};  // set for the eigenvalue nearest to this number
  int first_eigenvalue_index = 0;  // for a range of eigenvalues, which ends at eigenvalue_index
};

struct StatedCondition {
  int component;
  std::string tag;
  SymbolicExpression value;
  bool is_slip = false;
  int entry = 0;  // the same for all components of one condition that the user stated
  /// The part of the mesh that `tag` named when the condition was stated; used by
  /// refuse_overridden_entries.
  std::shared_ptr<const Measure> stated_part{};
};

/// The inequality constraint gap >= 0: see inequalities.hpp.
struct StatedConstraint {
  std::string name;
  SymbolicExpression gap;
  std::vector<std::string> tags;  // none for the whole domain
  double penalty = 1;
  SymbolicExpression exact_multiplier = 0;  // set only for those in Statement::projections
};

struct Output {
  std::string name;
  std::vector<SymbolicExpression> entries;
};

struct StatedProfile {
  std::string name;
  std::string tag;  // the line to follow; if empty, the segment between `from` and `to`
  Point from{};
  Point to{};
  std::vector<Output> components{};  // each is a scalar output
};

struct Statement {
  static constexpr int max_components = 32;

  std::shared_ptr<const CoarseMesh> mesh;
  std::vector<StatedField> fields{};
  std::vector<std::string> component_names{};
  std::optional<SymbolicExpression> sum{};  // the residual, or the energy
  bool sum_is_energy = false;
  bool has_energy = false;  // stays true after `sum` is replaced by the energy's derivative
  std::vector<StatedConstraint> constraints{};
  // Bounds whose multiplier is known exactly, so that they need no penalty: see inequalities.hpp.
  std::vector<StatedConstraint> projections{};
  bool are_constraints_imposed = false;  // whether `sum` includes the constraints' terms
  std::vector<StatedCondition> conditions{};
  std::vector<std::optional<SymbolicExpression>> initial{};  // by component
  std::vector<Goal> goals{};
  std::vector<Output> outputs{};
  std::vector<StatedProfile> profiles{};
  std::optional<std::array<double, 2>> interval{};             // the time interval
  std::map<int, SymbolicExpression> initial_rates{};           // by component
  std::map<std::string, Mesh::Condition> pointwise_regions{};  // see pointwise_regions.hpp
  // Reference values, keyed by goal_name_for_mode.
  std::map<std::string, double> references_of_modes{};

  /// The mesh as the user sees it, including the pointwise regions.
  Mesh public_mesh() const;
  const StatedField& field_of(int component) const;
  /// The index of the component's imaginary part, if the field is complex.
  std::optional<int> imaginary_part_of(int component) const;
  bool has_complex_field() const;
  /// Returns the index of the field's first component.
  int add_field(StatedField field);

  /// Replaces an energy by its derivative along the test functions.
  void state_as_residual();

  /// The symbol of a field's value or test function in the user's expressions. It encodes the
  /// field's serial number, so that adopt can detect a field of another problem.
  SymbolicExpression public_symbol(Role role, int component) const;
  /// Converts an expression from public to internal symbols. Throws InputError for symbols of
  /// another problem.
  SymbolicExpression adopt(const SymbolicExpression& expression) const;

  /// Whether the node is a scalar unknown (a field that is one number) or its test function.
  bool is_number(const SymbolicExpression& node) const;
};

}  // namespace pudwr::detail
