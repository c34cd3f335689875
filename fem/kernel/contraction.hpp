// Sum factorisation for cell matrices: the products of two bases are applied one direction at a
// time.
#pragma once

#include "fem/kernel/basis_tables.hpp"
#include "fem/kernel/point_basis.hpp"

namespace pudwr::detail {

/// Integrates the block of a cell matrix that couples one test and one trial component. The result
/// has a row for each (test, trial) pair of basis functions along eta, and a column for each pair
/// along xi. The trial index runs fastest.
class Contraction {
 public:
  struct Term {
    Derivative test;
    Derivative trial;
    std::ptrdiff_t offset;  // where the term's coefficient starts in `at_points`
  };

  /// With `lower_only`, for a symmetric matrix, the pairs along eta whose trial index exceeds the
  /// test index are skipped.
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
  /// The terms with the same eta derivatives, each as the offset of its coefficient and its table
  /// of basis products along xi. They share one contraction along eta, which is most of the work.
  using Layer = std::vector<std::pair<std::ptrdiff_t, LineBasis>>;

  template <int... Shorter>
  static Routine routine_for(int pairs, std::integer_sequence<int, Shorter...>);

  std::array<int, 2> points_;
  int pairs_along_xi_;
  std::vector<Layer> layers_;
  DenseMatrix along_eta_;  // a row for each basis pair, a column for each layer and point
  std::vector<std::pair<int, Routine>> strips_;
};

}  // namespace pudwr::detail
