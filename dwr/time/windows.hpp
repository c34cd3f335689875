// A window is a sequence of time steps that share a mesh. Only one window is set up at a time, so
// that memory does not grow with their number.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/time/slab_system.hpp"
#include "mesh/editing/common_parts.hpp"

namespace pudwr::detail {

/// The problem on one coarse mesh. Several time windows may use the same object; a window whose
/// coarse cells are cut anisotropically gets a new one.
struct WindowProblem {
  explicit WindowProblem(Formulation given)
      : formulation(std::move(given)), problem(formulation.model, formulation.parts) {}

  Formulation formulation;
  InstantProblem problem;
};

struct TimeWindow {
  double start;
  std::shared_ptr<const Forest> forest;  // never shared between two windows
  std::shared_ptr<WindowProblem> stated;

  CutForest mesh() const { return {forest, stated->formulation.parts}; }
  /// A copy of this time window with the mesh `next`, after the given cuts of its coarse cells.
  TimeWindow remeshed(Forest next, const std::set<CellCut>& cuts = {}) const;
};

/// Gives all windows this regularisation. Windows that shared a WindowProblem before share the new
/// one.
void regularise(std::vector<TimeWindow>& windows, const Regularisation& regularisation);

/// The cost of one step on the window's mesh, in an arbitrary unit. For each cell, assembly is
/// taken as linear in the number of nodes, and solving as quadratic.
double work_of_step(const TimeWindow& window);

class Windows {
 public:
  /// Moves each window's start to the nearest start of a step. For a reference solve, `coarser`
  /// holds the windows that `list` was refined from. Goals that are reactions (boundary fluxes)
  /// then use the same functionals as on `coarser`, and the Gauss rule has one more point.
  Windows(const InstantProblem& problem, std::vector<TimeWindow> list,
          const std::vector<Step>& steps, Windows* coarser = nullptr);

  const std::vector<TimeWindow>& list() const { return list_; }
  std::size_t index_of(const Step& step) const;
  /// The problem on a window's mesh. It is cached until another window is requested.
  std::shared_ptr<TimedProblem> problem_on(std::size_t window);

  /// Copies the goal's weights at events (maxima in time and threshold crossings) from `stated` to
  /// all windows. Call it whenever those weights change.
  void renew_event_weights() {
    for (const TimeWindow& window : list_) window.stated->problem.take_event_weights(stated);
  }

  /// The problem on the original coarse mesh, before any cuts. It stores the events' times and
  /// weights for all windows.
  const InstantProblem& stated;

 private:
  std::vector<TimeWindow> list_;
  Windows* coarser_;
  std::shared_ptr<TimedProblem> current_;
};

}  // namespace pudwr::detail
