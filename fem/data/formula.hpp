// A compiled formula of x and y, which can be bounded on boxes in a cell and sampled at many
// points.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "fem/data/enclosure.hpp"
#include "fem/form/tape.hpp"
#include "mesh/forest/forest.hpp"

namespace pudwr::detail {

/// A cell, or one of its sides, in reference coordinates whose origin is one of its corners.
/// Floating-point numbers then resolve points arbitrarily close to a singularity at that corner.
class CellView {
 public:
  /// `side` is -1 for the whole leaf.
  CellView(const Forest& forest, const Leaf& leaf, int side, int corner);

  Point to_reference(Point local) const;
  MappedPoint map(Point local) const;
  EnclosureProgram::Sample inputs_at(Point local, Uses uses) const;
  /// As inputs_at, for each point of a tensor-product grid, with the first coordinate running
  /// fastest.
  void inputs_on_grid(const std::array<std::vector<double>, 2>& grid, Uses uses,
                      std::vector<EnclosureProgram::Sample>& inputs) const;
  bool is_curved() const { return is_curved_; }
  /// Whether the part of the cell between `low` and `high` is much smaller than its axis-parallel
  /// bounding box.
  bool is_thin_and_slanted(Point low, Point high) const;

  /// The smallest width of a box at `local` within which Gauss points are distinct despite
  /// round-off.
  double resolution(Point local, int direction) const;

 private:
  EnclosureProgram::Sample inputs_at(Point local, Point position, Uses uses) const;

  const Forest& forest_;
  Leaf leaf_;
  int side_;
  int corner_;
  bool is_curved_;
  MappedPoint origin_;
  Point twist_;
};

class Formula {
 public:
  explicit Formula(const SymbolicExpression& scalar)
      : scalar_(scalar), program_(scalar), tape_({&scalar, 1}) {}

  Enclosure on(const CellView& view, Point low, Point high) const;
  void sample_grid(const CellView& view, const std::array<std::vector<double>, 2>& grid,
                   std::vector<double>& values) const;
  void sample(const CellView& view, std::span<const Point> points,
              std::vector<double>& values) const;

  /// A cut's level-set function, followed by its x and y derivatives.
  const std::array<std::unique_ptr<Formula>, 3>& of_cut(Cut cut) const;

 private:
  void evaluate(std::span<const EnclosureProgram::Sample> points,
                std::vector<double>& values) const;

  SymbolicExpression scalar_;
  EnclosureProgram program_;
  Tape tape_;
  mutable std::mutex mutex_;
  mutable std::map<int, std::array<std::unique_ptr<Formula>, 3>> cuts_;
};

}  // namespace pudwr::detail
