// The forward sweep in one space: slab after slab, with the goals' terms added up on the way.
#pragma once

#include <algorithm>

#include "dwr/time/events.hpp"
#include "dwr/time/slab_store.hpp"
#include "dwr/time/windows.hpp"
#include "pudwr/level.hpp"

namespace pudwr::detail {

/// The solution and its rate at an instant.
struct Sample {
  double time;
  Vector u;
  Vector rate{};
  int number = 0;  // of the instants met before
  std::size_t window = 0;
};

class March {
 public:
  /// Of a space and of the richest one that it is compared with.
  struct Degrees {
    int in_space;
    int in_time;
  };
  March(Windows& windows, Degrees own, Degrees richest, double tolerance);

  /// Takes the last value to the step's mesh, if that is another.
  void move_on_to(const Step& step);
  /// Sets a window's spaces up, for the way back.
  void enter(std::size_t window);

  /// The next slab's solution, from a guess or else from the last value; nothing if none is found.
  std::optional<SlabFunction> attempt(const Step& step, const SlabFunction* guess = nullptr);
  void accept(const Step& step, const SlabFunction& u, bool keeps);

  /// For the backward sweep: the last slab that was kept, and the functionals at its instants.
  SlabFunction take_back(std::vector<Vector>& functionals);

  /// Why the march cannot go on from `time`, with steps already as short as they may be.
  std::string explain_failure(double time, double interval) const;

  /// Of the window at hand.
  const SlabSpace& space() const { return *space_; }
  SlabSystem& system() { return *system_; }
  double adjoint_tolerance() const { return std::max(1e-9, tolerance_); }
  int degree() const { return degrees_.in_space; }
  const Vector& initial() const { return initial_; }
  /// By step and term: what the Gauss rule may miss of its outer function.
  const std::vector<Vector>& roughness_of_terms() const { return roughness_; }
  /// Some instants, spread evenly over the steps; the first is the start.
  const std::vector<Sample>& samples() const { return samples_; }
  const Vector& last() const { return last_; }
  /// The terms, weighted and summed so far; and at the last step's end.
  const Vector& sums() const { return sums_; }
  const Vector& terms_now() const { return terms_now_; }
  /// From now on. Only one march of a level does, and the other takes its corrections.
  void track_events() { tracker_.emplace(*timed_, *space_, initial_); }
  std::vector<Event> events() const { return tracker_ ? tracker_->events() : std::vector<Event>(); }
  /// What turns the sums, which take each event where it was anchored, into the events' values.
  Vector corrections() const;
  void correct(const Vector& corrections) { add_scaled(sums_, 1, corrections); }
  /// The largest value of each field so far.
  const Vector& sizes() const { return sizes_; }
  int newton_steps() const { return newton_steps_; }

 private:
  void note_roughness(const Step& step, const std::vector<Vector>& functionals);
  void note_sample(const Step& step, const SlabFunction& u, const Instant& instant);

  Windows& windows_;
  Degrees degrees_;
  Degrees richest_;
  double tolerance_;
  SlabStore store_;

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
  std::optional<EventTracker> tracker_;
};

/// Takes the steps with all marches together, each starting from the one before. A step in which
/// Newton's method fails is halved. Returns the steps taken; `visit` sees each when it is done.
std::vector<Step> march_through(std::vector<Step> steps, std::span<March* const> marches,
                                bool keeps, const std::function<void(const Step&)>& visit = {});

}  // namespace pudwr::detail
