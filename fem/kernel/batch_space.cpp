#include "fem/kernel/batch_space.hpp"

#include "mesh/support/unroll.hpp"

namespace pudwr::detail {
namespace {

PUDWR_VECTORISED void gather_lanes(const BatchSpace& space, const BatchCells& cells,
                                   const double* __restrict function, Lanes* __restrict local) {
  const Index* a = space.unknowns_of(cells[0]);
  const Index* b = space.unknowns_of(cells[1]);
  const Index* c = space.unknowns_of(cells[2]);
  const Index* d = space.unknowns_of(cells[3]);
  with_known_length<4, 8, 9>(space.nodes(), [&](auto nodes) {
    for (int i = 0; i < nodes; ++i) {
      local[i].v = LaneVector{function[a[i]], function[b[i]], function[c[i]], function[d[i]]};
    }
  });
}

}  // namespace

void BatchSpace::gather(const BatchCells& cells, const double* function, Lanes* local) const {
  gather_lanes(*this, cells, function, local);
  for (int lane = 0; lane < lane_count; ++lane) {
    if (!space_->constraints().affect(cells[lane])) continue;
    space_->constraints().local_dofs_to_nodes(cells[lane], lane_of(local, lane), lane_count);
  }
}

void BatchSpace::scatter(std::span<const Index> cells, Lanes* local, double* global) const {
  for (int lane = 0; lane < std::ssize(cells); ++lane) {
    double* values = lane_of(local, lane);
    if (space_->constraints().affect(cells[lane])) {
      space_->constraints().transposed(cells[lane], values, lane_count);
    }
    const Index* unknowns = unknowns_of(cells[lane]);
    with_known_length<4, 8, 9>(nodes_, [&](auto nodes) {
      for (int i = 0; i < nodes; ++i) global[unknowns[i]] += values[lane_count * i];
    });
  }
}

}  // namespace pudwr::detail
