// Predicts the error of J(u2) from the cells' error indicators, and chooses the mesh and degrees
// that should reduce this error to a target value, the `aim`.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/level/record.hpp"
#include "dwr/level/reference_mesh.hpp"
#include "dwr/refinement/cuts.hpp"
#include "dwr/refinement/plan.hpp"

namespace pudwr::detail {

/// Returns the threshold t for which the sum of min(error, t) equals `aim`; 0 if the errors already
/// sum to no more than `aim`.
double threshold_for(Vector errors, double aim);

/// The next mesh: a forest, and the cuts that are then made in its coarse mesh.
struct Refinement {
  Forest forest;
  std::set<CellCut> cuts;
  bool is_for_layers = false;  // whether the cuts are for layers that were unresolved
};

class HpStrategy {
 public:
  /// No level aims to reduce the error by more than this factor.
  static constexpr double largest_gain = 300;

  /// `has_features` says that the equation has a peak, step or kink in a formula of the solution.
  /// `by_direction` lets a cell have different degrees in its two directions.
  explicit HpStrategy(int base_degree, bool has_features = false, bool by_direction = true)
      : base_degree_(base_degree), has_features_(has_features), by_direction_(by_direction) {}

  /// Call this if the solution has a kink along a curve that the mesh does not follow.
  void expect_free_boundary() { has_free_boundary_ = decision_.has_free_boundary = true; }

  /// Stores the predicted boundary layers, as returned by layers_across. Call it before the first
  /// observe() on a coarse mesh.
  void set_layers(Vector layers) { layers_ = std::move(layers); }
  bool knows_layers() const { return !layers_.empty(); }

  /// Classifies the cells of a solved level, and predicts the error of J(u2). `shares` are the
  /// cells' errors, including their quadrature errors `data`.
  Forecast observe(const Forest& forest, const std::vector<Smoothness>& primal,
                   const std::vector<Smoothness>& adjoint, Vector shares, const Vector& data);

  const Vector& shares() const { return shares_; }
  /// Each cell's expected error. The findings of a check may increase these values.
  Vector& errors() { return errors_; }

  ReferenceMesh plan_reference_solve(const Forest& forest, double wanted) const;
  /// The mesh that should reduce the sum of the errors to `aim`. Cells are coarsened where their
  /// error would still be far below `spare_error`.
  Refinement next_mesh(const Forest& forest, double aim, double spare_error = 0);
  /// Like next_mesh, but reduces each single cell's error to `limit`.
  Refinement mesh_below(const Forest& forest, double limit, double spare_error = 0);

 private:
  double threshold(const Forest& forest, double aim) const;

  std::array<double, 2> shares_of_directions(Index cell) const;
  int room_for_degrees(const Forest& forest, Index cell) const;
  Degrees raises_for(const Forest& forest, Index cell, double excess) const;
  std::vector<int> spare_cells(const Forest& forest, double spare_error,
                               RefinementPlan& plan) const;
  double under_resolution(const Forest& forest, Index cell, Index side) const;
  bool cut_for_layers(const Forest& forest, double aim, double limit, CutPlanner& planner) const;
  RefinementPlan plan_for(const Forest& forest, double limit, const std::set<Index>& served) const;

  int base_degree_;
  bool has_features_;
  bool by_direction_;
  bool has_free_boundary_ = false;
  Vector layers_;
  HpDecision decision_;
  std::vector<CellChoice> cells_;
  std::vector<Smoothness> primal_;
  std::vector<Smoothness> adjoint_;
  Vector data_;
  Vector shares_;
  Vector errors_;
};

/// A new strategy for the formulation's coarse mesh.
HpStrategy strategy_for(const Formulation& formulation);

}  // namespace pudwr::detail
