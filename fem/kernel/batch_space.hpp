// A space's gather and scatter for a batch of cells, which all have one layout.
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
  /// There may be fewer cells than lanes. It overwrites `local`.
  void scatter(std::span<const Index> cells, Lanes* local, double* global) const;

 private:
  const Space* space_;
  int nodes_;
  const Index* uniform_unknowns_;
};

}  // namespace pudwr::detail
