// A march is the time stepping in one finite element space. It solves slab after slab, and sums the
// goals' terms over time on the way.
#pragma once

#include <algorithm>
#include <cmath>

#include "dwr/level/record.hpp"
#include "dwr/time/events.hpp"
#include "dwr/time/front_watch.hpp"
#include "dwr/time/slab_store.hpp"
#include "dwr/time/windows.hpp"
#include "pudwr/level.hpp"

namespace pudwr::detail {

/// The solution and its time derivative at one instant.
struct Sample {
  double time;
  Vector u;
  Vector rate{};
  int number = 0;  // how many instants were sampled before this one
  std::size_t window = 0;
};

struct SlabDegrees {
  int in_space;
  int in_time;
};

/// The initial values, interpolated in the space.
Vector initial_values(const Equation& equation, const Space& space);

/// The solution just before `step`, L2-projected from the mesh of the time window `earlier` onto
/// that of `later`.
Vector handed_over(const TimeWindow& earlier, const Space& from, ConstView u,
                   const TimeWindow& later, const Space& to, int richest_degree, const Step& step);

class March {
 public:
  /// `own` are the polynomial degrees of this time stepping, and `richest` the highest degrees of
  /// any other that it is compared with. The latter fix the quadrature rules.
  March(Windows& windows, SlabDegrees own, SlabDegrees richest, double tolerance);

  /// Projects the current solution onto the step's mesh, if the mesh changes at this step.
  void move_on_to(const Step& step);
  /// Sets up the finite element spaces on the mesh of a time window. The backward sweep calls this
  /// too.
  void enter(std::size_t window);

  /// Solves the next slab, or returns nothing if Newton's method fails. The iteration starts from
  /// the last value, plus the change that `guess` makes over the step.
  std::optional<SlabFunction> attempt(const Step& step, const SlabFunction* guess = nullptr);
  /// Advances the march by a solved slab. With `keeps`, the slab is stored for the backward sweep.
  void accept(const Step& step, const SlabFunction& u, bool keeps);

  /// Pops the last stored slab, and the functionals at its instants, for the backward sweep.
  SlabFunction take_back(std::vector<Vector>& functionals);

  /// Whether the slabs are nonlinear, so that a good initial guess saves work.
  bool iterates() const { return !system_->is_linear(); }
  /// If set, the backward sweep keeps the slabs that it consumes, so that replay() can return them.
  bool keeps_for_replay = false;
  /// Returns the stored solution on `step`, as the initial guess for a solve in the space `finer`.
  /// Each requested step must lie within a stored step, and the steps must be requested in order.
  SlabFunction replay(const Step& step, const SlabSpace& finer);

  /// The error message for when no step can be taken from `time`, even with the shortest allowed
  /// step length.
  std::string explain_failure(double time, double interval) const;

  /// The space of the current window.
  const SlabSpace& space() const { return *space_; }
  SlabSystem& system() { return *system_; }
  /// The tolerance of the adjoint solves. In the estimate, the adjoint's error is multiplied by the
  /// error of u, so half of the digits are enough.
  double adjoint_tolerance() const {
    return std::max({1e-9, tolerance_, 1e-2 * std::sqrt(tolerance_)});
  }
  int degree() const { return degrees_.in_space; }
  const Vector& initial() const { return initial_; }
  /// For each step and term: the error that the Gauss rule in time may make in a non-smooth
  /// function of the term's functionals, plus EventTracker::roughness.
  const std::vector<Vector>& roughness_of_terms() const { return roughness_; }
  /// The solution at a few instants, spread evenly over the steps. The first is the initial time.
  const std::vector<Sample>& samples() const { return samples_; }
  const Vector& last() const { return last_; }
  /// Each term's weighted sum over the steps so far.
  const Vector& sums() const { return sums_; }
  /// Each term's value at the end of the last step.
  const Vector& terms_now() const { return terms_now_; }
  /// A term's value at the end of each step so far.
  Vector course_of(std::size_t term) const;
  /// Makes this march locate maxima in time and threshold crossings. Only the march in the enriched
  /// space does so; the one in the base space reuses its corrections().
  void track_events() { tracks_events_ = true; }
  /// Makes this march record in `spreads` how much each field with a nonlinear reaction varies.
  void watch_fronts(Spreads& spreads) { spreads_ = &spreads; }
  /// How far the solution has violated each constraint, at the quadrature points in time.
  const Violations& violations() const { return violations_; }
  /// Makes this march record the violations of constraints.
  void watch_constraints() { watches_constraints_ = true; }
  std::vector<Event> events() const { return tracker_->events(); }
  /// sums() evaluates each event at the end of a step, which is only near the event's true time.
  /// Returns what must be added to each sum to get the event's true value.
  Vector corrections() const;
  void correct(const Vector& corrections) { add_scaled(sums_, 1, corrections); }
  /// The largest magnitude of each field so far.
  const Vector& sizes() const { return sizes_; }
  int newton_steps() const { return newton_steps_; }

 private:
  void note_roughness(const Step& step, const std::vector<Vector>& functionals);
  void watch_violations(const Step& step, const SlabFunction& u);
  void note_sample(const Step& step, const SlabFunction& u, const Instant& instant);

  Windows& windows_;
  SlabDegrees degrees_;
  SlabDegrees richest_;
  double tolerance_;
  SlabStore store_;
  SlabStore replayed_;
  std::vector<Step> steps_;  // the steps whose slabs were stored
  std::size_t next_to_replay_ = 0;
  SlabFunction replaying_;  // the slab being replayed, on the finer mesh

  std::size_t window_ = 0;
  std::shared_ptr<TimedProblem> timed_;
  std::unique_ptr<SlabSpace> space_;
  std::unique_ptr<SlabSystem> system_;

  bool has_begun_ = false;
  Vector last_;
  Vector initial_;
  std::vector<Vector> roughness_;
  Vector last_functionals_;
  std::vector<Sample> samples_;
  Vector sizes_by_step_;
  double last_rate_ = 0;
  Vector sums_;
  Vector terms_now_;
  Vector sizes_;
  int newton_steps_ = 0;
  std::unique_ptr<EventTracker> tracker_;
  bool tracks_events_ = false;
  std::vector<Vector> terms_by_step_;
  bool watches_constraints_ = false;
  Violations violations_;
  Spreads* spreads_ = nullptr;
  std::unique_ptr<FrontWatch> fronts_;
};

/// Advances all `marches` together, step by step. Each takes its initial guess for Newton's method
/// from the previous one in the list, or else from the stored solution of `leader`. A step in which
/// Newton's method fails is halved. Calls `visit` after each step, and returns the steps taken.
std::vector<Step> march_through(std::vector<Step> steps, std::span<March* const> marches,
                                bool keeps, const std::function<void(const Step&)>& visit = {},
                                March* leader = nullptr);

}  // namespace pudwr::detail
