// A problem with time, seen at one instant. There u and dt(u) are just two fields of a stationary
// problem, so its forms, assembly and estimator serve as they are. A sum over Gauss points in time
// makes the whole of them.
#pragma once

#include <map>

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/time/steps.hpp"
#include "fem/data/feature.hpp"
#include "fem/statement/model.hpp"
#include "mesh/editing/chords.hpp"

namespace pudwr::detail {

/// The components of the clock after the time and weight_of_initial_value. The slopes of the goals
/// by each functional follow, at u and then at u2.
enum ClockComponent : int { weight_in_time = 2, first_slope };

class InstantProblem {
 public:
  /// `parts` say where the model's coarse cells lie in the uncut mesh.
  InstantProblem(const Model& model, std::vector<CellPart> parts);

  /// Of one instant, without dt(u). It makes spaces and sets Dirichlet data.
  const Equation& plain() const { return plain_; }
  /// With dt of component c as component c + n: as it was stated, and without the rate of stored().
  const Equation& whole() const { return whole_; }
  const Equation& equation() const { return equation_; }
  /// H(u) v for each term c(u) dt(u) v.
  const Form& stored() const { return stored_; }
  /// Whether a term holds a maximum in space.
  bool has_peak(std::size_t term) const;
  /// The one of the two equations that holds all data.
  const Equation& with_all_data() const { return storage_varies_ ? whole_ : equation_; }
  /// What the goals take at an instant or integrate over time: the terms.
  const Goals& terms() const { return terms_; }
  const std::vector<Goal>& goals() const { return goals_; }

  /// For each term: the at_time, time_integral, time_maximum or first_time that takes it.
  const std::vector<Scalar>& windows() const { return windows_; }
  /// To the adjoint, an event is a weight at one instant, and a maximum a point value.
  void weigh_event(std::size_t term, double time, double weight) {
    event_weights_[term] = {time, weight};
  }
  /// More weights of a term, by the ends of steps. They replace those given before.
  void weigh_instants(std::size_t term, std::map<double, double> weights) {
    others_[term] = std::move(weights);
  }
  void place_maximum(std::size_t functional, Form form) {
    terms_.set_functional(functional, std::move(form));
  }
  /// From the same problem on the uncut mesh; and a maximum's point value, as that one needs it.
  void take_event_weights(const InstantProblem& uncut);
  Form on_uncut_mesh(const Form& point_value) const;
  /// The weight of each term at a Gauss point of a step, and at its end.
  Vector weights_inside(const Step& step, double gauss_weight) const;
  Vector weights_at_end(const Step& step) const;

  /// The goals, from the terms summed with those weights; and the slopes of a sum of them.
  Vector values(const Vector& sums) const;
  Vector slopes(const Vector& factors, const Vector& sums) const;

  /// As Feature::roughness, for a term while its functionals take these values in turn.
  double roughness_of_term(std::size_t term, const std::vector<Vector>& functionals,
                           int gauss_points) const;
  /// What history.csv shows of each goal, from the terms at one instant.
  Vector shown(const Vector& terms) const;

  /// The sum of the terms' functionals, each times its slope on the clock from `first`.
  Form tangent(int first) const;

 private:
  double evaluate_on(const Scalar& formula, const Vector& sums) const;

  std::vector<CellPart> parts_;
  Equation plain_;
  Equation whole_;
  Equation equation_;
  Form stored_;
  bool storage_varies_;
  std::array<double, 2> interval_;
  std::vector<Goal> goals_;
  std::vector<Scalar> windows_;  // each an at_time or a time_integral
  std::vector<Scalar> shown_;
  Goals terms_;
  std::vector<std::optional<Feature>> rough_terms_;
  std::map<std::size_t, std::array<double, 2>> event_weights_;
  std::map<std::size_t, std::map<double, double>> others_;
};

}  // namespace pudwr::detail
