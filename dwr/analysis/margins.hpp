// A goal may hold a choice: a condition, a minimum or maximum of two, or a narrow peak in a field.
// The adjoint linearises the goal on the branch that was computed, so it cannot see that another
// holds. A choice is decided only if it stays the same while each field moves by its own error.
// Otherwise it is open, and the most that it can change counts as an error.
#pragma once

#include <list>

#include "dwr/symbolic/discrete_problem.hpp"
#include "fem/data/feature.hpp"

namespace pudwr::detail {

/// The error of a quantity that no adjoint has refined for, from its change between two spaces.
/// Twice the change covers a quantity that is resolved. One that is not may hold anything, so the
/// factor grows by `caution` times the change's share of the quantity's range.
inline constexpr double resolved_safety = 2;
inline constexpr double usual_caution = 1000;
template <class Number>
Number error_without_adjoint(const Number& change, double range, double caution = usual_caution) {
  return change * (resolved_safety + (range > 0 ? caution / range : 0) * change);
}

/// Whether a formula of fields or of functionals holds a choice.
inline bool holds_choice(const SymbolicExpression& formula) {
  return !features_in(formula).empty();
}

struct FunctionalErrors {
  /// The functionals' values in two spaces.
  Vector better;
  Vector worse;
  /// The errors from the open choices inside them.
  Vector by_choices;
  /// The root mean square change of the fields in them, relative to the fields' ranges.
  double relative_change = 0;
};

/// The most that open choices can change a formula of these functionals.
double error_by_choices_in(const SymbolicExpression& formula,
                           const std::vector<SymbolicExpression>& functionals,
                           const FunctionalErrors& known);

/// The L2 norm of `gap` on each cell, with each field relative to its size in u. This indicator
/// needs no adjoint.
Vector relative_norms_by_cell(Integrator& integrator, const Space& space, ConstView gap,
                              ConstView u);
/// What the highest degree adds to a function.
Vector highest_degree_of(const Space& space, ConstView u);

/// The choices inside the functionals of a problem's goals.
class Margins {
 public:
  /// `feeds_choice` says that the goals are themselves the inputs of a choice, as in time.
  /// `has_contact` says that every constraint is active somewhere. The kink of an integrated
  /// multiplier is then the equation's, which the adjoint sees, and no choice of the goal.
  Margins(const DiscreteProblem& problem, int gauss_points, bool feeds_choice = false,
          bool has_contact = false);

  /// Whether there is a choice in any functional, or in a goal's formula of them.
  bool are_needed() const { return !fields_.empty(); }

  struct Errors {
    Vector by_goal{};
    /// For each goal, the cells' shares of the choices inside its functionals. A choice among the
    /// functionals has no place. A vector is empty if the goal holds no choice.
    std::vector<Vector> by_goal_and_cell{};
    /// The largest root mean square change of a field, relative to its range.
    double relative_change = 0;
  };
  /// From two solutions in one space, with their functionals.
  Errors errors(const PrimalAdjointPair& better, const PrimalAdjointPair& worse) const;

 private:
  struct Part {
    std::size_t functional;
    bool is_maximum;
    bool may_hide_summit;
    bool has_condition;
    Feature feature;
    std::vector<int> fields;  // for each input, its place in fields_; -1 for data
    Kernel kernel;            // the inputs, their changes, and a weight
  };
  /// For each of fields_: its largest change in each cell, and its range over the mesh.
  struct FieldChanges {
    std::vector<Vector> by_cell;
    Vector ranges;
    /// A field whose change in a cell is larger than this is not resolved there.
    Vector unresolved_above;
    /// The largest root mean square change of a field, relative to its range.
    double relative = 0;
  };

  /// Adds a component or a derivative to fields_, if it is new.
  int place_of(const SymbolicExpression& field);
  void add_parts(std::size_t functional, const Form::Term& term, const Quadrature& rule);
  FieldChanges field_changes(const Space& space, ConstView better, ConstView worse) const;
  /// Adds each cell's error of an integral, or the most that a maximum may reach there.
  /// A cell with an error of its tangent has its thresholds covered, once the fields are resolved.
  static void add_errors(const Part& part, const Arguments& arguments, const FieldChanges& changes,
                         const Vector& of_tangent, Vector& by_cell);

  const DiscreteProblem& problem_;
  bool has_contact_;
  std::vector<SymbolicExpression> fields_;  // the components and derivatives that choices rest on
  std::list<Patch> patches_;
  std::vector<Part> parts_;
  std::vector<Kernel> field_kernels_;
};

}  // namespace pudwr::detail
