// A transient problem at one instant. There u and dt(u) are just two fields of a stationary
// problem, so the stationary forms, assembly and estimator apply unchanged. Summing them over the
// Gauss points in time gives the space-time forms.
#pragma once

#include <map>

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/time/steps.hpp"
#include "fem/data/feature.hpp"
#include "fem/statement/model.hpp"
#include "mesh/editing/chords.hpp"

namespace pudwr::detail {

/// The "clock" is a spatially constant function that passes time-dependent numbers to the forms.
/// Its components are the time, weight_of_initial_value, the Gauss weight in time, and the goal's
/// derivatives with respect to each functional, first at u and then at the enriched solution u2.
enum ClockComponent : int { weight_in_time = 2, first_slope };

class InstantProblem {
 public:
  /// `parts` gives the position of each of the model's coarse cells in the original mesh, before
  /// any anisotropic cuts.
  InstantProblem(const Model& model, std::vector<CellPart> parts);

  /// The equation without extra components for dt(u). It is used to make spaces and to set
  /// Dirichlet data.
  const Equation& plain() const { return plain_; }
  /// The equation with all stated terms. Of n components, the time derivative of component c is
  /// component c + n.
  const Equation& whole() const { return whole_; }
  /// Like whole(), but without the time derivative of stored(), which is integrated by parts
  /// instead.
  const Equation& equation() const { return equation_; }
  /// The conserved quantities: the form H(u) v, with H' = c, for each term c(u) dt(u) v.
  const Form& stored() const { return stored_; }
  double duration() const { return interval_[1] - interval_[0]; }
  /// Whether a term contains a maximum in space.
  bool has_peak(std::size_t term) const;
  /// Returns whole() if the storage term has coefficients that vary in space, and otherwise
  /// equation(). The result contains all spatially varying data.
  const Equation& with_all_data() const { return storage_varies_ ? whole_ : equation_; }
  /// The terms: the expressions that the goals evaluate at an instant or integrate over time.
  const Goals& terms() const { return terms_; }
  const std::vector<Goal>& goals() const { return goals_; }

  /// For each term, the operator that is applied to it: at_time, time_integral, time_maximum or
  /// first_time.
  const std::vector<SymbolicExpression>& time_operators() const { return time_operators_; }
  /// Makes the adjoint treat an event as the term's value at one instant, times a weight.
  void weigh_event(std::size_t term, double time, double weight) {
    event_weights_[term] = {time, weight};
  }
  /// Gives a term additional weights in the goal at the ends of steps, keyed by time. They replace
  /// the weights from any earlier call for this term.
  void weigh_instants(std::size_t term, std::map<double, double> weights) {
    others_[term] = std::move(weights);
  }
  /// Makes the adjoint treat a maximum in space as this point value.
  void place_maximum(std::size_t functional, Form form) {
    terms_.set_functional(functional, std::move(form));
  }
  /// Copies the events' weights and the maxima's positions from the same problem on the uncut mesh.
  void take_event_weights(const InstantProblem& uncut);
  /// Converts a maximum's point value from this problem's coarse mesh to the uncut one.
  Form on_uncut_mesh(const Form& point_value) const;
  /// Each term's weight at a Gauss point of a step; nonzero only for time integrals that cover the
  /// step.
  Vector weights_inside(const Step& step, double gauss_weight) const;
  /// Each term's weight at the end of a step; nonzero only for terms that are evaluated there.
  Vector weights_at_end(const Step& step) const;

  /// The goals' values, given each term's weighted sum over time.
  Vector values(const Vector& sums) const;
  /// The derivatives of the combined goal, sum_i factors[i] J_i, with respect to each term's sum
  /// over time.
  Vector slopes(const Vector& factors, const Vector& sums) const;

  /// How poorly a Gauss rule in time integrates a non-smooth term whose functionals take these
  /// values during a step (see Feature::roughness); 0 for a smooth term.
  double roughness_of_term(std::size_t term, const std::vector<Vector>& functionals,
                           int gauss_points, Distance kind = Distance::mean) const;
  /// Each goal's entry in history.csv, given the terms at one instant.
  Vector shown(const Vector& terms) const;

  /// The linearised goal at one instant: the sum of the functionals, each times the goal's
  /// derivative with respect to it. The form reads those derivatives from the clock's components,
  /// starting at `first`.
  Form tangent(int first) const;

 private:
  double evaluate_on(const SymbolicExpression& formula, const Vector& sums) const;

  std::vector<CellPart> parts_;
  Equation plain_;
  Equation whole_;
  Equation equation_;
  Form stored_;
  bool storage_varies_;
  std::array<double, 2> interval_;
  std::vector<Goal> goals_;
  std::vector<SymbolicExpression> time_operators_;  // the operators in time that the goals contain
  std::vector<SymbolicExpression> shown_;
  Goals terms_;
  std::vector<std::optional<Feature>> rough_terms_;
  std::map<std::size_t, std::array<double, 2>> event_weights_;
  std::map<std::size_t, std::map<double, double>> others_;
};

}  // namespace pudwr::detail
