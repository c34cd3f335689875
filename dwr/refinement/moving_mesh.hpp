// The meshes of all windows, from level to level. A window is divided when its parts ask for
// refinement in different places, and each part gives up what only the others need.
#pragma once

#include "dwr/refinement/hp_strategy.hpp"
#include "dwr/time/backward.hpp"

namespace pudwr::detail {

class MovingMesh {
 public:
  explicit MovingMesh(const std::vector<TimeWindow>& windows);

  std::vector<TimeWindow> windows() const;
  /// The window that holds the end.
  TimeWindow& last() { return meshes_.back().window; }
  HpStrategy& last_strategy() { return meshes_.back().strategy; }

  /// Takes a level.
  Forecast observe(std::vector<WindowErrors> errors);
  /// What J(u2) is expected to have.
  double error();
  std::vector<TimeWindow> plan_reference_solve(double wanted) const;

  /// Towards that error, for a level with so many times the steps of the last.
  void refine(double target, double more_steps, bool refines_all);

  /// Not where cells serve what the adjoint does not see.
  bool may_coarsen = true;

 private:
  struct Entry {
    TimeWindow window;
    HpStrategy strategy;
    WindowErrors errors{};
  };

  /// Brings each window's errors down to one common level.
  void refine_together(std::vector<Entry>& meshes, double target, bool refines_all) const;
  static Forecast observe(Entry& entry);
  static std::vector<Entry> parts_of(const TimeWindow& window, const WindowErrors& found);
  static bool pays_to_divide(const Entry& whole, const std::vector<Entry>& parts,
                             double more_steps);

  std::vector<Entry> meshes_;
};

}  // namespace pudwr::detail
