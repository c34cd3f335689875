// Computes the positions of the quadrature points in a batch of cells, and the Jacobians of the
// cell maps at those points.
#pragma once

#include "fem/form/tape.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "fem/kernel/patch.hpp"

namespace pudwr::detail {

/// Whether a symbol is constant in each cell: the cell size, or the width or height of a rectangle.
bool is_cell_size(const Forest& forest, Symbol symbol);

/// Loads the geometric inputs of a compiled expression (a Tape), except the quadrature weight.
class BatchGeometry {
 public:
  /// The tape's registers lie `stride` apart, which is even.
  BatchGeometry(const Forest& forest, const Patch::Group& group, const Tape& tape, int stride);

  /// Loads the geometry of the cells, and returns whether a cell size differs from that in the
  /// previous batch. Most neighbours in a quadtree have the same size, so this is rare.
  bool load(const BatchCells& cells, Lanes* coefficients, Lanes* registers) const {
    bool has_changed = false;
    if (routine_ != nullptr) routine_(*this, cells, coefficients, registers, has_changed);
    return has_changed;
  }

 private:
  struct Loading;
  struct Input {
    Symbol symbol;
    std::ptrdiff_t offset;
  };

  void load_by_map(const Leaf& leaf, int lane, Lanes* registers) const;

  const Forest* forest_;
  const Patch::Group* group_;
  std::vector<Input> cellwise_;
  std::vector<Input> at_points_;
  int stride_;
  LineBasis places_;  // xi and eta at each point
  void (*routine_)(const BatchGeometry&, const BatchCells&, Lanes*, Lanes*, bool&) = nullptr;
};

}  // namespace pudwr::detail
