// The forward sweep in one space: slab after slab, with the goals' terms added up on the way.
#pragma once

#include "dwr/time/slab_store.hpp"
#include "dwr/time/slab_system.hpp"
#include "pudwr/level.hpp"

namespace pudwr::detail {

class March {
 public:
  March(TimedProblem& timed, int degree, int time_degree, int richest, double tolerance);

  /// The next slab's solution, from a guess or else from the last value; nothing if none is found.
  std::optional<SlabFunction> attempt(const Step& step, const SlabFunction* guess = nullptr);
  void accept(const Step& step, const SlabFunction& u, bool keeps);

  /// For the backward sweep: the last slab that was kept, and the functionals at its instants.
  SlabFunction take_back(std::vector<Vector>& functionals);

  /// Why the march cannot go on from `time`, with steps already as short as they may be.
  std::string explain_failure(double time) const;

  const SlabSpace& space() const { return space_; }
  SlabSystem& system() { return system_; }
  const Vector& last() const { return last_; }
  /// The terms, weighted and summed so far; and at the last step's end.
  const Vector& sums() const { return sums_; }
  const Vector& terms_now() const { return terms_now_; }
  /// The largest value of each field so far.
  const Vector& sizes() const { return sizes_; }
  int newton_steps() const { return newton_steps_; }

 private:
  TimedProblem& timed_;
  double tolerance_;
  SlabSpace space_;
  SlabSystem system_;
  SlabStore store_{slab_memory_budget / 2};  // a level has two marches

  bool has_begun_ = false;
  Vector last_;
  Vector sums_;
  Vector terms_now_;
  Vector sizes_;
  int newton_steps_ = 0;
};

/// Takes the steps with all marches together, each starting from the one before. A step in which
/// Newton's method fails is halved. Returns the steps taken; `visit` sees each when it is done.
std::vector<Step> march_through(std::vector<Step> steps, std::span<March* const> marches,
                                bool keeps, const std::function<void(const Step&)>& visit = {});

}  // namespace pudwr::detail
