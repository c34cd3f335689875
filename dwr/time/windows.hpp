// A window is a run of steps that share a mesh. Only one is set up at a time, so that memory does
// not grow with their number.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/time/slab_system.hpp"
#include "mesh/editing/common_parts.hpp"

namespace pudwr::detail {

/// The problem, stated on one coarse mesh. Windows share it until one has cuts of its own.
struct WindowProblem {
  explicit WindowProblem(Formulation given)
      : formulation(std::move(given)), problem(formulation.model, formulation.parts) {}

  Formulation formulation;
  InstantProblem problem;
};

struct TimeWindow {
  double start;
  std::shared_ptr<const Forest> forest;  // no two windows share one
  std::shared_ptr<WindowProblem> stated;

  CutForest mesh() const { return {forest, stated->formulation.parts}; }
  /// With that forest, after these cuts.
  TimeWindow remeshed(Forest next, const std::set<CellCut>& cuts = {}) const;
};

/// In a unit of its own: a cell's share goes with its nodes, and its solves with their square.
double work_of_step(const TimeWindow& window);

class Windows {
 public:
  /// Each is made to start with its nearest step. With `coarser`, whose forests these are refined
  /// from, reactions are the same functionals as there, and the Gauss rule has one more point.
  Windows(const InstantProblem& problem, std::vector<TimeWindow> list,
          const std::vector<Step>& steps, Windows* coarser = nullptr);

  const std::vector<TimeWindow>& list() const { return list_; }
  std::size_t index_of(const Step& step) const;
  /// It is kept until another is asked for.
  std::shared_ptr<TimedProblem> problem_on(std::size_t window);

  /// When `stated` has new weights.
  void renew_event_weights() {
    for (const TimeWindow& window : list_) window.stated->problem.take_event_weights(stated);
  }

  /// On the uncut mesh. It has the events' anchors, for all windows.
  const InstantProblem& stated;

 private:
  std::vector<TimeWindow> list_;
  Windows* coarser_;
  std::shared_ptr<TimedProblem> current_;
};

}  // namespace pudwr::detail
