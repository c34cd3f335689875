// Events are the parts of a goal that are not fixed functionals: maxima in space, extremes in time,
// and first times. They are located during the march. The estimator treats each as a point value
// where and when it was found, since an error in that position changes it only to second order.
#pragma once

#include <map>

#include "dwr/time/course.hpp"
#include "dwr/time/slab_system.hpp"

namespace pudwr::detail {

/// An event may lie this fraction of a step from the step's end at which the estimator evaluates
/// it.
inline constexpr double tolerated_drift = 0.1;

struct Event {
  std::size_t term = 0;
  double value = 0;
  /// The instant of an extreme in time or of a first time.
  std::optional<double> time{};
  /// The derivative of `value` with respect to the term at that instant.
  double weight = 1;
  /// For a first time: the largest margin by which the condition holds, in the step of the crossing
  /// or the next.
  double margin = 0;
  /// Whether this is a first_time whose condition has not held. `value` then tells how close the
  /// condition came to holding.
  bool is_unmet = false;
  // For each maximum in space, by functional index: its point evaluation.
  std::map<std::size_t, Form> maxima{};
};

class EventTracker {
 public:
  /// `timed` and `space` must outlive this object.
  EventTracker(TimedProblem& timed, const SlabSpace& space, Vector initial);

  /// Continues the tracking on the mesh of another time window.
  void move_to(TimedProblem& timed, const SlabSpace& space) {
    timed_ = &timed;
    space_ = &space;
  }
  /// Updates the events with the next slab, and writes their terms' values at the step's end into
  /// `terms`.
  void observe(const Step& step, const SlabFunction& u, Vector& terms);
  /// Used instead of observe() when events are not being located. Writes into `terms` only the
  /// values of those events' expressions that contain a maximum in space.
  void read_peaks(const Step& step, const SlabFunction& u, Vector& terms);
  std::vector<Event> events() const;
  /// For each term: the error that a kink or jump within the last step may cause in its integral or
  /// its extreme. A maximum in space has a kink in time where it moves from one peak to another.
  Vector roughness() const;

 private:
  struct Reading {
    double value;
    Vector functionals;
    std::map<std::size_t, Form> maxima;
  };
  /// Evaluations of a term within one step, each with its relative position from 0 to 1.
  using Readings = std::vector<std::pair<double, Reading>>;
  struct Track {
    Event event;
    bool is_continuous = false;  // continuous in time even where the data jump
    std::optional<Reading> last{};
    double largest = -HUGE_VAL;
    bool has_just_crossed = false;
    std::optional<Course> course{};  // the term's interpolant over the last step
    double roughness = 0;            // the error from a kink or jump in the last step
  };
  Reading read(std::size_t term, const Step& step, const Instant& instant, const Vector& state);
  void add_up(Track& track, const Step& step, const SlabFunction& u);
  /// Evaluates the term just after a jump in the data. `last` is its value just before the jump.
  Reading after_jump(std::size_t term, Reading last, const Step& step, const SlabFunction& u);
  void follow_course(Track& track, const Step& step, const Readings& readings);
  bool is_crossing(const Event& event) const;
  bool is_over(const Event& event) const { return is_crossing(event) && !event.is_unmet; }
  void search(Track& track, const Step& step, const SlabFunction& u);

  TimedProblem* timed_;
  const SlabSpace* space_;
  Vector initial_;
  bool has_begun_ = false;
  std::vector<Track> tracks_;
};

/// Makes a step end at `time`, by moving a nearby step end or else by splitting a step. Ends that
/// are fixed by the data or the goals (breaks) are never moved.
void end_step_at(std::vector<Step>& steps, double time);

}  // namespace pudwr::detail
