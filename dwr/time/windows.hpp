// A window is a run of steps that share a mesh. Only one is set up at a time, so that memory does
// not grow with their number.
#pragma once

#include "dwr/time/slab_system.hpp"

namespace pudwr::detail {

struct TimeWindow {
  double start;
  std::shared_ptr<const Forest> forest;  // no two windows share one
};

class Windows {
 public:
  /// Each is made to start with its nearest step. With `coarser`, whose forests these are refined
  /// from, reactions are the same functionals as there.
  Windows(const InstantProblem& problem, std::vector<TimeWindow> list,
          const std::vector<Step>& steps, Quadrature quadrature, Windows* coarser = nullptr);

  const std::vector<TimeWindow>& list() const { return list_; }
  std::size_t index_of(const Step& step) const;
  /// It is kept until another is asked for.
  std::shared_ptr<TimedProblem> problem_on(std::size_t window);

  const InstantProblem& stated;

 private:
  std::vector<TimeWindow> list_;
  Quadrature quadrature_;
  Windows* coarser_;
  std::shared_ptr<TimedProblem> current_;
};

}  // namespace pudwr::detail
