// Terms that are no fixed functional: maxima in space, extremes in time, and first times. Their
// values are read off the solution as it is marched. The estimator sees each as a point value at
// the place and the instant where it was found, since moving those changes it to second order only.
#pragma once

#include <map>

#include "dwr/time/slab_system.hpp"

namespace pudwr::detail {

struct Event {
  std::size_t term = 0;
  double value = 0;
  /// For an extreme or a crossing: when, and the value's derivative by the term at that instant.
  std::optional<double> time{};
  double weight = 1;
  /// For a crossing: the most by which the condition holds, in its step or the next.
  double margin = 0;
  /// The condition of a first_time has not held. `value` is then how near it came, as an extreme.
  bool is_awaited = false;
  std::map<std::size_t, Form> maxima{};  // as point values, by functional
};

class EventTracker {
 public:
  /// Both must outlive it.
  EventTracker(TimedProblem& timed, const SlabSpace& space, Vector initial);

  /// When the mesh changes.
  void move_to(TimedProblem& timed, const SlabSpace& space) {
    timed_ = &timed;
    space_ = &space;
  }
  /// Takes the slabs in turn, and puts the events' true terms at the step's end into `terms`.
  void observe(const Step& step, const SlabFunction& u, Vector& terms);
  /// In place of that: only puts there the terms of extremes and first times that hold a maximum.
  void read_peaks(const Step& step, const SlabFunction& u, Vector& terms);
  std::vector<Event> events() const;

 private:
  struct Reading {
    double value;
    std::map<std::size_t, Form> maxima;
  };
  struct Track {
    Event event;
    bool is_continuous = false;  // also where the data jump
    std::optional<Reading> last{};
    double largest = -HUGE_VAL;
    bool has_just_crossed = false;
  };
  Reading read(std::size_t term, const Step& step, const Instant& instant, const Vector& state);
  void add_up(Track& track, const Step& step, const SlabFunction& u);
  void search(Track& track, const Step& step, const SlabFunction& u);

  TimedProblem* timed_;
  const SlabSpace* space_;
  Vector initial_;
  std::vector<Track> tracks_;
};

/// Has a step end at this time: a near one that is no break is moved there.
void end_step_at(std::vector<Step>& steps, double time);

}  // namespace pudwr::detail
