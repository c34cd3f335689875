#include "solver/linear/cell_transfer.hpp"

#include <algorithm>
#include <string>
#include <unordered_map>

#include "fem/kernel/restriction.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {

CellTransfer::CellTransfer(Patch& cells, const Space& q1, const Space& fine)
    : patch_(cells), q1_(q1), fine_(fine), kind_of_cells_(fine.forest().cell_count()) {
  std::vector<std::uint8_t> is_told(fine.size());
  std::fill(is_told.begin() + fine.free_count(), is_told.end(), 1);
  std::unordered_map<std::u16string, Index> kind_with;
  std::u16string traits;
  std::vector<int> slots;
  for (Index cell = 0; cell < fine.forest().cell_count(); ++cell) {
    const std::span<const Index> unknowns = fine.cell_unknowns(cell);
    const bool is_plain = !fine.constraints().affect(cell);
    slots.clear();
    for (int slot = 0; slot < std::ssize(unknowns); ++slot) {
      if (is_told[unknowns[slot]] == 0 &&
          (is_plain || !fine.constraints().is_foreign(cell, slot))) {
        is_told[unknowns[slot]] = 1;
        slots.push_back(slot);
      }
    }
    traits.clear();
    const auto note = [&](auto... numbers) {
      (traits.push_back(static_cast<char16_t>(numbers)), ...);
    };
    note(fine.layout(cell).degrees[0][0], fine.layout(cell).degrees[0][1]);
    for (const Space* space : {&q1, &fine}) {
      note(space->constraints().uses_of(cell).size());
      for (const auto& use : space->constraints().uses_of(cell)) {
        note(use.rule, use.first, use.step);
      }
    }
    for (const int slot : slots) note(slot);
    const auto [entry, is_new] = kind_with.try_emplace(traits, static_cast<Index>(kinds_.size()));
    if (is_new) kinds_.push_back(kind_of(cell, slots));
    kind_of_cells_[cell] = entry->second;
  }
}

CellTransfer::Kind CellTransfer::kind_of(Index cell, std::span<const int> slots) const {
  const DenseMatrix images = cell_embedding(q1_, fine_, fine_.forest().extra_degrees(cell), cell);
  Kind kind{images.columns, std::vector<Row>(slots.size())};
  for (std::size_t i = 0; i < slots.size(); ++i) {
    kind.rows[i].slot = slots[i];
    for (int k = 0; k < 4; ++k) kind.rows[i].weights.v[k] = images(k, slots[i]);
  }
  return kind;
}

void CellTransfer::prolong_cells(Index first, Index last, const double* coarse,
                                 double* fine) const {
  const Index* from = q1_.cell_unknowns(first).data();
  const Index* to = fine_.cell_unknowns(first).data();
  for (Index cell = first; cell < last; ++cell, from += 4) {
    const LaneVector given{coarse[from[0]], coarse[from[1]], coarse[from[2]], coarse[from[3]]};
    const auto& [nodes, rows] = kinds_[kind_of_cells_[cell]];
    for (const auto& [weights, slot] : rows) {
      const LaneVector terms = weights.v * given;
      fine[to[slot]] += (terms[0] + terms[2]) + (terms[1] + terms[3]);
    }
    to += nodes;
  }
}

void CellTransfer::restrict_cells(std::span<const Index> cells, const double* fine,
                                  double* coarse) const {
  const Index* all_corners = q1_.cell_unknowns(0).data();
  for (const Index cell : cells) {
    const Index* from = fine_.cell_unknowns(cell).data();
    LaneVector sums{};
    for (const auto& [weights, slot] : kinds_[kind_of_cells_[cell]].rows) {
      sums += weights.v * fine[from[slot]];
    }
    for (int k = 0; k < 4; ++k) coarse[all_corners[std::size_t{4} * cell + k]] += sums[k];
  }
}

void CellTransfer::add_prolonged(const double* coarse, double* fine) const {
  parallel_blocks(std::ssize(kind_of_cells_), [&](std::int64_t first, std::int64_t last) {
    prolong_cells(static_cast<Index>(first), static_cast<Index>(last), coarse, fine);
  });
}

void CellTransfer::restrict_to(const double* fine, double* coarse) const {
  std::fill_n(coarse, q1_.size(), 0);
  for (const std::vector<Index>& chunks : patch_.colours()) {
    parallel_for(std::ssize(chunks), [&](std::int64_t i) {
      const Patch::Chunk& chunk = patch_.chunks()[chunks[i]];
      restrict_cells(patch_.cells().first(chunk.last).subspan(chunk.first), fine, coarse);
    });
  }
}

}  // namespace pudwr::detail
