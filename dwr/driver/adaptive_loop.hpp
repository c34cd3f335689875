// The paper's Algorithm 3, and the one loop of every job. A discretisation, steady or in time, does
// the work. A target, a tolerance or digits, decides from the levels' records alone.
#pragma once

#include <span>
#include <vector>

namespace pudwr::detail {

template <class Record>
class Discretisation {
 public:
  virtual ~Discretisation() = default;
  /// Steps 2 to 6 on the current mesh, as level_solution.cpp has them.
  virtual Record solve_and_estimate(std::span<const Record> earlier) = 0;
  /// Not in the paper: looks for errors that the estimator cannot see, and notes them.
  virtual void check(Record& /*level*/) {}
  /// The target has had its say on the last of these levels.
  virtual void finish(std::span<Record> /*levels*/) {}
  /// Steps 7 and 8: marks cells and refines them.
  virtual void refine(const Record& level) = 0;
};

/// Each function gets all levels so far, and may write in the last.
template <class Record>
class Target {
 public:
  virtual ~Target() = default;
  virtual bool wants_check(std::span<Record> /*levels*/) { return false; }
  /// Step 9.
  virtual bool ends_run(std::span<Record> levels) = 0;
};

template <class Record>
class AdaptiveLoop {
 public:
  AdaptiveLoop(Discretisation<Record>& discretisation, Target<Record>& target)
      : discretisation_(discretisation), target_(target) {}
  virtual ~AdaptiveLoop() = default;

  /// Calls observe(record) after each level.
  void run(const auto& observe) {
    while (true) {
      const bool is_last = add_level();
      observe(levels_.back());
      if (is_last) return;
      discretisation_.refine(levels_.back());
    }
  }

  /// Returns whether it is the last.
  virtual bool add_level() {
    levels_.push_back(discretisation_.solve_and_estimate(levels_));
    if (target_.wants_check(levels_)) discretisation_.check(levels_.back());
    const bool is_last = target_.ends_run(levels_);
    discretisation_.finish(levels_);
    return is_last;
  }

 protected:
  Discretisation<Record>& discretisation_;
  Target<Record>& target_;
  std::vector<Record> levels_;
};

}  // namespace pudwr::detail
