// Adapts the meshes of all time windows from level to level. A window is divided in time when its
// subintervals need refinement in different places. Each new window's mesh is then coarsened where
// only the other subintervals need fine cells.
#pragma once

#include "dwr/refinement/hp_strategy.hpp"
#include "dwr/time/backward.hpp"

namespace pudwr::detail {

class MovingMesh {
 public:
  explicit MovingMesh(const std::vector<TimeWindow>& windows);

  std::vector<TimeWindow> windows() const;
  /// The window that contains the final time.
  TimeWindow& last() { return meshes_.back().window; }
  HpStrategy& last_strategy() { return meshes_.back().strategy; }

  /// Takes the spatial errors of a solved level, and predicts the spatial error of J(u2).
  Forecast observe(std::vector<WindowErrors> errors);
  /// The spatial error that J(u2) is expected to have.
  double error();
  std::vector<TimeWindow> plan_reference_solve(double wanted) const;

  /// Refines the meshes so that the spatial error should fall to `aim`. The next level has
  /// `more_steps` times as many steps as the last.
  void refine(double aim, double more_steps, bool refines_all);

  /// Whether cells may be coarsened. This is false if fine cells may be needed for a reaction front
  /// or a maximum whose error the adjoint does not measure.
  bool may_coarsen = true;

 private:
  struct Entry {
    TimeWindow window;
    HpStrategy strategy;
    WindowErrors errors{};
  };

  /// Refines all windows so that their cells' errors fall to one common threshold.
  void refine_together(std::vector<Entry>& meshes, double aim, bool refines_all) const;
  static Forecast observe(Entry& entry);
  static std::vector<Entry> parts_of(const TimeWindow& window, const WindowErrors& found);
  static bool pays_to_divide(const Entry& whole, const std::vector<Entry>& parts,
                             double more_steps);

  std::vector<Entry> meshes_;
};

}  // namespace pudwr::detail
