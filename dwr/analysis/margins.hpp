// Estimates the error from choices in a goal. A choice is a condition, a min or max of two values,
// or a narrow peak as a function of a field. The adjoint linearises the goal on the computed
// branch, so it cannot see that the exact solution takes another. A choice is called open if its
// outcome can change when each field moves by its own error. The largest resulting change of the
// goal counts as an error.
#pragma once

#include <list>

#include "dwr/symbolic/discrete_problem.hpp"
#include "fem/data/feature.hpp"

namespace pudwr::detail {

/// error_without_adjoint estimates the error of a quantity that the mesh was not refined for, as a
/// safety factor times the quantity's change between two spaces. The factor is 2 for a resolved
/// quantity. An unresolved one may be far off, so caution * change / range is added to the factor.
inline constexpr double resolved_safety = 2;
inline constexpr double usual_caution = 1000;
template <class Number>
Number error_without_adjoint(const Number& change, double range, double caution = usual_caution) {
  return change * (resolved_safety + (range > 0 ? caution / range : 0) * change);
}

/// Whether a formula of fields or of functionals contains a choice: a condition, a min or max, or a
/// narrow peak.
inline bool holds_choice(const SymbolicExpression& formula) {
  return !features_in(formula).empty();
}

struct FunctionalErrors {
  /// The functionals' values in a more accurate and a less accurate space.
  Vector better;
  Vector worse;
  /// Each functional's error from the conditions, min and max inside it whose outcome is uncertain.
  Vector by_choices;
  /// The root mean square change of the fields between the two spaces, relative to the fields'
  /// ranges.
  double relative_change = 0;
};

/// The most that `formula` can change if the errors of its functionals alter the outcome of a
/// condition, min or max in it.
double error_by_choices_in(const SymbolicExpression& formula,
                           const std::vector<SymbolicExpression>& functionals,
                           const FunctionalErrors& known);

/// The L2 norm of `gap` on each cell, with each field relative to its size in u. This indicator
/// needs no adjoint.
Vector relative_norms_by_cell(Integrator& integrator, const Space& space, ConstView gap,
                              ConstView u);
/// The part of u in the highest polynomial degree (u minus its interpolant of one degree less),
/// plus a fraction of the part in the next lower degree.
Vector highest_degrees_of(const Space& space, ConstView u);

/// Estimates each goal's error from the conditions, min, max and narrow peaks in it ("choices")
/// whose outcome could change within the errors of the fields.
class Margins {
 public:
  /// `feeds_choice` says that the goals' values are themselves compared later, as by a maximum over
  /// time. `has_contact` says that every inequality constraint is active somewhere. The kink in an
  /// integral of a multiplier then belongs to the equation, where the adjoint accounts for it, and
  /// is not counted as a choice.
  Margins(const DiscreteProblem& problem, int gauss_points, bool feeds_choice = false,
          bool has_contact = false);

  /// Whether any functional, or any goal's formula of functionals, contains a condition, min, max
  /// or narrow peak.
  bool are_needed() const { return !fields_.empty(); }

  struct Errors {
    Vector by_goal{};
    /// For each goal, each cell's contribution to the error from choices inside its functionals;
    /// empty if they contain no choice. A choice between whole functionals belongs to no cell and
    /// is left out.
    std::vector<Vector> by_goal_and_cell{};
    /// The largest root mean square change of a field, relative to its range.
    double relative_change = 0;
  };
  /// Estimates the errors from the difference of two solutions, which must be given in the same
  /// space and with their functionals.
  Errors errors(const PrimalAdjointPair& better, const PrimalAdjointPair& worse) const;

 private:
  struct Part {
    std::size_t functional;
    bool is_maximum;
    bool may_hide_summit;
    bool has_condition;
    Feature feature;
    std::vector<int> fields;  // for each input, its index in fields_; -1 for data
    Kernel kernel;            // outputs the inputs, their changes, and a weight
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

  /// Returns the index of a component or derivative in fields_, and appends it if it is new.
  int place_of(const SymbolicExpression& field);
  void add_parts(std::size_t functional, const Form::Term& term, const Quadrature& rule);
  FieldChanges field_changes(const Space& space, ConstView better, ConstView worse) const;
  /// For an integral, adds each cell's error to `by_cell`; for a maximum, records the highest value
  /// that each cell may reach. Where `of_tangent` (see errors_of_tangent) already has an error and
  /// the fields are resolved, conditions are not counted a second time.
  static void add_errors(const Part& part, const Arguments& arguments, const FieldChanges& changes,
                         const Vector& of_tangent, Vector& by_cell);

  const DiscreteProblem& problem_;
  bool has_contact_;
  // The solution components and derivatives on which some condition, min, max or narrow peak
  // depends.
  std::vector<SymbolicExpression> fields_;
  std::list<Patch> patches_;
  std::vector<Part> parts_;
  std::vector<Kernel> field_kernels_;
};

}  // namespace pudwr::detail
