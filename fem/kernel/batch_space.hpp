// Gathers and scatters the local DoFs of a batch of cells that all have the same polynomial
// degrees.
#pragma once

#include "fem/hp/space.hpp"
#include "fem/kernel/patch.hpp"

namespace pudwr::detail {

class BatchSpace {
 public:
  BatchSpace(const Space& space, const Layout& layout)
      : space_(&space),
        nodes_(layout.size()),
        uniform_unknowns_(space.is_uniform() ? space.cell_unknowns(0).data() : nullptr) {}

  int nodes() const { return nodes_; }
  const Index* unknowns_of(Index cell) const {
    return uniform_unknowns_ != nullptr ? uniform_unknowns_ + std::ptrdiff_t{cell} * nodes_
                                        : space_->cell_unknowns(cell).data();
  }

  void gather(const BatchCells& cells, const double* function, Lanes* local) const;
  /// Adds the cell vectors in `local` to `global`, and overwrites `local` in doing so. There may be
  /// fewer cells than SIMD lanes.
  void scatter(std::span<const Index> cells, Lanes* local, double* global) const;

 private:
  const Space* space_;
  int nodes_;
  const Index* uniform_unknowns_;
};

}  // namespace pudwr::detail
