// Sum factorisation for cell matrices: the products of two bases are applied one direction at a
// time.
#pragma once

#include "fem/kernel/basis_tables.hpp"
#include "fem/kernel/point_basis.hpp"

namespace pudwr::detail {

/// Integrates the couplings of one test and one trial component. The result has a row for each pair
/// of basis functions along eta, and in it an entry for each pair along xi. A pair's trial function
/// runs fastest.
class Contraction {
 public:
  struct Term {
    Derivative test;
    Derivative trial;
    std::ptrdiff_t offset;  // of its coefficient at the points
  };

  /// With `lower_only`, it leaves out the pairs along eta whose trial function has the higher
  /// number.
  Contraction(const PointBasis::Grid& grid, Degrees test, Degrees trial,
              std::span<const Term> terms, bool lower_only);

  int row_length() const;
  int size() const { return along_eta_.rows * row_length(); }
  int scratch_size() const;
  double operation_count() const;

  /// The scratch and the result should start on cache lines.
  void apply(const Lanes* at_points, Lanes* scratch, Lanes* result) const {
    for (const auto& [first, routine] : strips_) routine(*this, first, at_points, scratch, result);
  }

 private:
  template <int Pairs>
  struct OnStrip;
  using Routine = void (*)(const Contraction&, int first, const Lanes*, Lanes*, Lanes*);
  /// The terms with the same derivatives by eta: their offsets, and their pairs along xi. They are
  /// contracted along eta together, which is the larger part of the work.
  using Layer = std::vector<std::pair<std::ptrdiff_t, LineBasis>>;

  template <int... Shorter>
  static Routine routine_for(int pairs, std::integer_sequence<int, Shorter...>);

  std::array<int, 2> points_;
  int pairs_along_xi_;
  std::vector<Layer> layers_;
  DenseMatrix along_eta_;  // by pair; and by layer and point
  std::vector<std::pair<int, Routine>> strips_;
};

}  // namespace pudwr::detail
