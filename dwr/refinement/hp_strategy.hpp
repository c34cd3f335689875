// From the cells' shares of eta to the error that J(u2) is expected to have, and to the mesh and
// degrees that should bring it to a target.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/level/record.hpp"
#include "dwr/level/reference_mesh.hpp"
#include "dwr/refinement/cuts.hpp"
#include "dwr/refinement/plan.hpp"

namespace pudwr::detail {

/// How many steps, from 1 to `most`, shrink an error by `factor` if each leaves `contraction` of
/// it.
int steps_to_gain(double factor, double contraction, int most);

/// The level to which all larger errors must be brought for the sum to be `aim`; 0 if it is
/// already.
double level_to_reach(Vector errors, double aim);

/// The next mesh: this forest, and then these cuts.
struct Refinement {
  Forest forest;
  std::set<CellCut> cuts;
  bool is_for_layers = false;  // that the mesh before could not see
};

class HpStrategy {
 public:
  /// No level aims at more.
  static constexpr double largest_gain = 300;

  /// `has_features` if the error in the data may come of the range of the solution; and
  /// `by_direction` if a cell's two degrees may differ.
  explicit HpStrategy(int base_degree, bool has_features = false, bool by_direction = true)
      : base_degree_(base_degree), has_features_(has_features), by_direction_(by_direction) {}

  /// As layers_across gives them, before the first level on a coarse mesh is observed.
  void set_layers(Vector layers) { layers_ = std::move(layers); }
  bool knows_layers() const { return !layers_.empty(); }

  /// Takes a level. `shares` include `data`, the cells' errors in the data.
  Forecast observe(const Forest& forest, const std::vector<Smoothness>& primal,
                   const std::vector<Smoothness>& adjoint, Vector shares, const Vector& data);

  const Vector& shares() const { return shares_; }
  /// Each cell's expected error; a check may raise them.
  Vector& errors() { return errors_; }

  ReferenceMesh plan_reference_solve(const Forest& forest, double wanted) const;
  /// Towards that sum of the errors. Cells that could be coarser and still be far below
  /// `spare_error` are made so.
  Refinement next_mesh(const Forest& forest, double target, double spare_error = 0);
  /// The same, but it brings each cell's error down to a limit.
  Refinement mesh_below(const Forest& forest, double limit, double spare_error = 0);

 private:
  double threshold(const Forest& forest, double target) const;

  std::array<double, 2> shares_of_directions(Index cell) const;
  int room_for_degrees(const Forest& forest, Index cell) const;
  Degrees raises_for(const Forest& forest, Index cell, double excess) const;
  std::vector<int> spare_cells(const Forest& forest, double spare_error,
                               RefinementPlan& plan) const;
  bool needs_two_degrees(const Forest& forest, Index cell) const;
  double blindness(const Forest& forest, Index cell, Index side) const;
  bool cut_for_layers(const Forest& forest, double target, double limit, CutPlanner& planner) const;
  RefinementPlan plan_for(const Forest& forest, double limit, const std::set<Index>& served) const;

  int base_degree_;
  bool has_features_;
  bool by_direction_;
  Vector layers_;
  HpDecision decision_;
  std::vector<CellChoice> cells_;
  std::vector<Smoothness> primal_;
  std::vector<Smoothness> adjoint_;
  Vector data_;
  Vector shares_;
  Vector errors_;
};

/// The refiner for a job's coarse mesh.
HpStrategy strategy_for(const Formulation& formulation);

}  // namespace pudwr::detail
