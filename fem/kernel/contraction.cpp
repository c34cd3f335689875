#include "fem/kernel/contraction.hpp"

#include <map>

#include "mesh/support/strip.hpp"

namespace pudwr::detail {
namespace {

constexpr int longest_pair_strip = 10;

}  // namespace

template <int Pairs>
struct Contraction::OnStrip {
  /// Adds a linear combination of `count` table rows to each of `sums`. Sum i takes its factors
  /// from factors[i * count] onwards.
  template <std::size_t Together, int Width, class Factor>
  static void add_rows(std::array<Strip<Pairs, Width>, Together>& sums, const Factor* factors,
                       int count, const Lanes* table, int row_length) {
    for (int k = 0; k < count; ++k, table += row_length) {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < Together; ++i) sums[i].add(factors[i * count + k], table);
    }
  }

  /// Computes rows i to count - 1 by calls of add(sums, i), `Together` rows at a time so that the
  /// sums stay in the processor's registers.
  template <int Together, int Width, class Add>
  static void fill_rows(int i, int count, Lanes* rows, int row_length, Add add) {
    for (; i + Together <= count; i += Together) {
      std::array<Strip<Pairs, Width>, Together> sums;
      add(sums, i);
#pragma GCC unroll 4
      for (int k = 0; k < Together; ++k) sums[k].store(rows + (i + k) * row_length);
    }
    if constexpr (Together > 1) fill_rows<Together - 1, Width>(i, count, rows, row_length, add);
  }

  template <int Width>
  static void run(const Contraction& whole, int first, const Lanes* __restrict at_points,
                  Lanes* __restrict halfway, Lanes* __restrict result) {
    constexpr int together = std::clamp((Width == 1 ? 12 : 32) / Pairs, 1, 4);
    constexpr int length = padded_to_lines(Pairs);
    const int width = whole.points_[0];
    const int height = whole.points_[1];
    const int row_length = padded_to_lines(whole.pairs_along_xi_);
    Lanes* lines = halfway;
    for (const Layer& layer : whole.layers_) {
      fill_rows<together, Width>(0, height, lines, length, [&](auto& sums, int line) {
        for (const auto& [offset, pairs] : layer) {
          add_rows(sums, at_points + offset + line * width, width, pairs.in_lanes() + first,
                   row_length);
        }
      });
      lines += height * length;
    }
    const DenseMatrix& table = whole.along_eta_;
    fill_rows<together, Width>(0, table.rows, result + first, row_length,
                               [&](auto& sums, int pair) {
                                 add_rows(sums, table.entries.data() + pair * table.columns,
                                          table.columns, halfway, length);
                               });
  }
};

template <int... Shorter>
Contraction::Routine Contraction::routine_for(int pairs,
                                              std::integer_sequence<int, Shorter...> /*lengths*/) {
  return std::array{Versions<OnStrip<Shorter + 1>, const Contraction&, int, const Lanes*, Lanes*,
                             Lanes*>::chosen()...}[pairs - 1];
}

Contraction::Contraction(const PointBasis::Grid& grid, Degrees test, Degrees trial,
                         std::span<const Term> terms, bool lower_only)
    : points_{static_cast<int>(grid[0].size()), static_cast<int>(grid[1].size())},
      pairs_along_xi_((test[0] + 1) * (trial[0] + 1)) {
  const auto pairs_along = [&](int d, const Term& term) {
    return pair_products(basis_table(test[d], orders_of(term.test)[d], grid[d]),
                         basis_table(trial[d], orders_of(term.trial)[d], grid[d]));
  };
  std::map<std::array<int, 2>, std::size_t> layer_of;
  std::vector<DenseMatrix> tables;
  for (const Term& term : terms) {
    const auto [entry, is_new] =
        layer_of.try_emplace({orders_of(term.test)[1], orders_of(term.trial)[1]}, layers_.size());
    if (is_new) {
      layers_.emplace_back();
      tables.push_back(pairs_along(1, term));
    }
    layers_[entry->second].emplace_back(term.offset, LineBasis(pairs_along(0, term)));
  }
  along_eta_ = DenseMatrix(0, static_cast<int>(tables.size()) * points_[1]);
  for (int pair = 0; pair < (test[1] + 1) * (trial[1] + 1); ++pair) {
    if (lower_only && pair % (trial[1] + 1) > pair / (trial[1] + 1)) continue;
    ++along_eta_.rows;
    for (const DenseMatrix& table : tables) {
      std::copy_n(&table.entries[pair * table.columns], table.columns,
                  std::back_inserter(along_eta_.entries));
    }
  }
  const int length = strip_length(pairs_along_xi_, longest_pair_strip);
  for (int first = 0; first < pairs_along_xi_; first += length) {
    strips_.emplace_back(first, routine_for(std::min(length, pairs_along_xi_ - first),
                                            std::make_integer_sequence<int, longest_pair_strip>()));
  }
}

int Contraction::row_length() const { return padded_to_lines(pairs_along_xi_); }

int Contraction::scratch_size() const { return along_eta_.columns * longest_pair_strip; }

double Contraction::operation_count() const {
  double per_pair = 1. * along_eta_.rows * along_eta_.columns;
  for (const Layer& layer : layers_) {
    per_pair += static_cast<double>(layer.size()) * points_[0] * points_[1];
  }
  return 2 * per_pair * pairs_along_xi_;
}

}  // namespace pudwr::detail
