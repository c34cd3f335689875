#include "fem/kernel/single_precision_matrix.hpp"

#include <algorithm>
#include <cstring>

#include "fem/kernel/batch_space.hpp"
#include "mesh/support/parallel.hpp"
#include "mesh/support/strip.hpp"

namespace pudwr::detail {
namespace {

using Entry = SinglePrecisionMatrix::Entry;
using FloatVector [[gnu::vector_size(sizeof(Entry))]] = float;
constexpr int most_nodes = (max_element_degree + 1) * (max_element_degree + 1);

std::size_t triangle(int nodes) { return std::size_t{1} * nodes * (nodes - 1) / 2; }

void widen(const Entry& entry, Lanes& wide) {
  wide.v = LaneVector{entry[0], entry[1], entry[2], entry[3]};
}

/// The unknowns of a batch's cells. Spare lanes repeat the last cell, and have the scale 0.
std::array<const Index*, lane_count> unknowns_of(const BatchSpace& space,
                                                 std::span<const Index> cells) {
  const auto of = [&](std::size_t lane) {
    return space.unknowns_of(cells[std::min(lane, cells.size() - 1)]);
  };
  return {of(0), of(1), of(2), of(3)};
}

/// `Nodes` is the number of nodes per cell, so that the loops unroll, or 0 if it is known only at
/// run time.
template <int Nodes>
void multiply_cells(const Space& space, std::span<const Index> cells, const Entry* entry,
                    const Lanes* scale, double factor, const double* x, double* y) {
  const int nodes = Nodes > 0 ? Nodes : space.layout(cells[0]).size();
  const BatchSpace batches(space, space.layout(cells[0]));
  constexpr std::size_t ahead = 3;  // how many batches ahead to prefetch
  std::array<Lanes, (Nodes > 0 ? Nodes : most_nodes)> in{};
  std::array<Lanes, (Nodes > 0 ? Nodes : most_nodes)> out;
  for (std::size_t first = 0; first < cells.size(); first += lane_count, ++scale) {
    const auto [a, b, c, d] = unknowns_of(batches, cells.subspan(first));
    if (first + (ahead + 1) * lane_count <= cells.size()) {
      prefetch(entry + ahead * triangle(nodes), entry + (ahead + 1) * triangle(nodes));
      for (const Index cell : cells.subspan(first + ahead * lane_count, lane_count)) {
        const Index newest = batches.unknowns_of(cell)[nodes - 1];
        prefetch(x + newest);
        prefetch(y + newest);
      }
    }
#pragma GCC unroll 16
    for (int i = 0; i < nodes; ++i) {
      in[i].v = LaneVector{x[a[i]], x[b[i]], x[c[i]], x[d[i]]};
      out[i] = Lanes{};
#pragma GCC unroll 16
      for (int j = 0; j < i; ++j) {
        Lanes value;
        widen(*entry++, value);
        out[i].v += value.v * in[j].v;
        out[j].v += value.v * in[i].v;
      }
    }
    const LaneVector weight = factor * scale->v;
#pragma GCC unroll 16
    for (int i = 0; i < nodes; ++i) {
      const LaneVector sum = weight * out[i].v;
      y[a[i]] += sum[0];
      y[b[i]] += sum[1];
      y[c[i]] += sum[2];
      y[d[i]] += sum[3];
    }
  }
}

/// Multiplies by the cell matrices of one chunk. The AVX-512 version is faster because it has twice
/// as many registers.
struct ChunkProduct {
  template <int Width>
  static void run(const Space& space, std::span<const Index> cells, const Entry* entries,
                  const Lanes* scales, double factor, const double* x, double* y) {
    // clang-format off
    switch (space.layout(cells[0]).size()) {
      case 4:  return multiply_cells<4>(space, cells, entries, scales, factor, x, y);
      case 9:  return multiply_cells<9>(space, cells, entries, scales, factor, x, y);
      case 16: return multiply_cells<16>(space, cells, entries, scales, factor, x, y);
      default: return multiply_cells<0>(space, cells, entries, scales, factor, x, y);
    }
    // clang-format on
  }
};

/// Adds the cell matrices with entries given(i * nodes + j) to a stored batch, rounded to single
/// precision. `counts` is 1 for the free DoFs of the cells to add, and 0 elsewhere. `diagonal` and
/// `sizes` receive each row's diagonal entry and absolute sum.
template <class Given>
void round_into(int nodes, Given given, const Lanes* counts, Entry* entry, Lanes& scale,
                Lanes* diagonal, Lanes* sizes) {
  const auto size_of = [](const Lanes& x) { return Lanes{x.v < 0 ? -x.v : x.v}; };
  Lanes trace{};
  for (int i = 0; i < nodes; ++i) {
    diagonal[i].v = counts[i].v * given(i * nodes + i).v;
    sizes[i] = size_of(diagonal[i]);
    trace.v += sizes[i].v;
  }
  scale.v = scale.v > 0 ? scale.v : trace.v;
  const LaneVector inverse = 1 / (scale.v > 0 ? scale.v : scale.v + 1);
  for (int i = 0; i < nodes; ++i) {
    for (int j = 0; j < i; ++j, ++entry) {
      const Lanes value{counts[i].v * counts[j].v * given(i * nodes + j).v};
      Lanes before;
      Lanes after;
      widen(*entry, before);
      const FloatVector rounded =
          __builtin_convertvector(before.v + inverse * value.v, FloatVector);
      std::memcpy(entry, &rounded, sizeof(Entry));
      widen(*entry, after);
      for (const int row : {i, j}) {
        diagonal[row].v += value.v - scale.v * (after.v - before.v);
        sizes[row].v += size_of(value).v;
      }
    }
  }
}

/// With `from` = -1, each lane is added to the same lane. Otherwise lane `from` of `entries` is
/// added to the lanes that `counts` selects.
PUDWR_VECTORISED void round_batch(int nodes, const Lanes* entries, const int* places, int from,
                                  const Lanes* counts, Entry* stored, Lanes& scale, Lanes* sums) {
  const auto same = [&](int k) -> const Lanes& { return entries[places[k] / lane_count]; };
  const auto spread = [&](int k) { return Lanes{LaneVector{} + same(k).v[from]}; };
  from < 0 ? round_into(nodes, same, counts, stored, scale, sums, sums + nodes)
           : round_into(nodes, spread, counts, stored, scale, sums, sums + nodes);
}

template <class T>
void clear_in_parallel(Buffer<T>& buffer) {
  parallel_blocks(std::ssize(buffer), [&](std::int64_t first, std::int64_t last) {
    std::fill(buffer.begin() + first, buffer.begin() + last, T{});
  });
}

}  // namespace

SinglePrecisionMatrix::SinglePrecisionMatrix(Patch& cells, const Space& space)
    : patch_(&cells),
      space_(&space),
      colours_(&cells.colours()),
      position_of_cells_(cells.cells().size()),
      diagonal_(space.size()),
      row_sizes_(space.size()) {
  for (const Patch::Chunk& chunk : cells.chunks()) {
    if (chunk.group == std::ssize(first_positions_)) {
      first_positions_.push_back(chunk.first);
      first_batches_.push_back(first_batches_.back());
      first_entries_.push_back(first_entries_.back());
    }
    const std::size_t batches = (chunk.last - chunk.first + lane_count - 1) / lane_count;
    first_batches_.back() += batches;
    first_entries_.back() += batches * triangle(space.layout(cells.cells()[chunk.first]).size());
    for (Index i = chunk.first; i < chunk.last; ++i) position_of_cells_[cells.cells()[i]] = i;
  }
  scales_.resize(first_batches_.back());
  entries_.resize(first_entries_.back());
}

SinglePrecisionMatrix::Place SinglePrecisionMatrix::place_of(Index position) const {
  const auto group =
      std::ranges::upper_bound(first_positions_, position) - first_positions_.begin() - 1;
  const Index offset = position - first_positions_[group];
  const std::size_t length = triangle(space_->layout(patch_->cells()[position]).size());
  return {first_batches_[group] + offset / lane_count, offset % lane_count,
          first_entries_[group] + offset / lane_count * length};
}

void SinglePrecisionMatrix::clear() {
  clear_in_parallel(entries_);
  clear_in_parallel(scales_);
  clear_in_parallel(diagonal_);
  clear_in_parallel(row_sizes_);
}

void SinglePrecisionMatrix::add_cells(std::span<const Index> cells, int from, const Lanes* entries,
                                      const int* places) {
  const int nodes = space_->layout(cells[0]).size();
  const Place place = place_of(position_of_cells_[cells[0]]);
  std::array<Lanes, most_nodes> counts;
  std::array<Lanes, std::size_t{2} * most_nodes> sums;
  std::fill_n(counts.begin(), nodes, Lanes{});
  const auto for_each_slot = [&](auto visit) {
    for (int k = 0; k < std::ssize(cells); ++k) {
      const Index* unknowns = space_->cell_unknowns(cells[k]).data();
      for (int i = 0; i < nodes; ++i) visit(i, place.lane + k, unknowns[i]);
    }
  };
  for_each_slot([&](int i, int lane, Index unknown) {
    counts[i].v[lane] = unknown < space_->free_count() ? 1 : 0;
  });
  round_batch(nodes, entries, places, from, counts.data(), &entries_[place.first_entry],
              scales_[place.batch], sums.data());
  for_each_slot([&](int i, int lane, Index unknown) {
    diagonal_[unknown] += sums[i].v[lane];
    row_sizes_[unknown] += sums[nodes + i].v[lane];
  });
}

void SinglePrecisionMatrix::add(const Patch& patch, const Batch& batch, const Lanes* entries,
                                const int* places) {
  if (&patch == patch_) return add_cells(batch.cells, -1, entries, places);
  for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
    add_cells(batch.cells.subspan(lane, 1), lane, entries, places);
  }
}

void SinglePrecisionMatrix::add_off_diagonal(double factor, const double* x, double* y) const {
  const auto multiply_chunk =
      Versions<ChunkProduct, const Space&, std::span<const Index>, const Entry*, const Lanes*,
               double, const double*, double*>::chosen();
  for (const std::vector<Index>& chunks : *colours_) {
    parallel_for(std::ssize(chunks), [&](std::int64_t i) {
      const Patch::Chunk& chunk = patch_->chunks()[chunks[i]];
      const Place place = place_of(chunk.first);
      multiply_chunk(*space_, patch_->cells().first(chunk.last).subspan(chunk.first),
                     &entries_[place.first_entry], &scales_[place.batch], factor, x, y);
    });
  }
}

}  // namespace pudwr::detail
