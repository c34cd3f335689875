// The meshes of all windows, from level to level. It starts with one, and divides a window when its
// parts ask for refinement in different places. So nothing is ever coarsened.
#pragma once

#include "dwr/hp/refiner.hpp"
#include "dwr/time/backward.hpp"

namespace pudwr::detail {

class MovingMesh {
 public:
  MovingMesh(Job& job, TimeWindow only);

  std::vector<TimeWindow> windows() const;
  /// The window that holds the end.
  std::shared_ptr<const Forest>& last_forest() { return meshes_.back().window.forest; }
  Refiner& last_refiner() { return meshes_.back().refiner; }

  /// Takes a level.
  Forecast observe(std::vector<WindowErrors> errors);
  /// What J(u2) is expected to have.
  double error();
  std::vector<TimeWindow> plan_probe(double wanted) const;

  /// Towards that error. Returns whether the job's coarse mesh was cut.
  bool refine(double target, bool refines_all);

 private:
  struct Entry {
    TimeWindow window;
    Refiner refiner;
    WindowErrors errors{};
  };

  /// Brings each window's errors down to one common level.
  static void refine_together(std::vector<Entry>& meshes, double target, bool refines_all,
                              std::set<CellCut>& cuts);
  static Forecast observe(Entry& entry);
  std::vector<Entry> parts_of(const Entry& entry) const;
  double work_on(const Forest& forest) const;
  bool pays_to_divide(const Entry& before, const Entry& whole,
                      const std::vector<Entry>& parts) const;

  Job& job_;
  std::vector<Entry> meshes_;
};

}  // namespace pudwr::detail
