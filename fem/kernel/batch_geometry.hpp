// The positions of a batch's points, and the Jacobians of its cells' maps there.
#pragma once

#include "fem/form/tape.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "fem/kernel/patch.hpp"

namespace pudwr::detail {

/// Whether a symbol has one value in each cell: its size, or a rectangle's width or height.
bool is_cell_size(const Forest& forest, Symbol symbol);

/// Loads a tape's inputs in Role::geometry, but for the quadrature weight.
class BatchGeometry {
 public:
  /// The tape's registers lie `stride` apart, which is even.
  BatchGeometry(const Forest& forest, const Patch::Group& group, const Tape& tape, int stride);

  /// Returns whether a coefficient has changed. Most neighbours in a quadtree are of one size.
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
