// Cells, boundary sides and points are all integrated the same way: as a list of cells with a
// product grid of reference points. On a side the grid is n x 1, at a point 1 x 1.
#pragma once

#include <array>

#include "fem/form/form.hpp"
#include "fem/gauss.hpp"
#include "fem/support/buffer.hpp"
#include "fem/support/lanes.hpp"
#include "mesh/forest.hpp"

namespace pudwr::detail {

/// A thread takes this many consecutive cells of a patch at a time.
inline constexpr int cells_per_chunk = 256;

class Patch {
 public:
  struct Rule {
    Measure::Kind kind = Measure::Kind::cells;
    int side = 0;
    std::array<std::vector<double>, 2> points;  // along xi and eta
    std::vector<double> weights;                // xi running fastest
  };

  Patch(const Forest& forest, std::vector<Index> cells, Rule rule)
      : forest_(&forest), cells_(std::move(cells)), rule_(std::move(rule)) {}

  const Forest& forest() const { return *forest_; }
  std::span<const Index> cells() const { return cells_; }
  const Rule& rule() const { return rule_; }
  int point_count() const {
    return static_cast<int>(rule_.points[0].size() * rule_.points[1].size());
  }
  Index chunk_count() const {
    return static_cast<Index>((cells_.size() + cells_per_chunk - 1) / cells_per_chunk);
  }

  /// Groups of chunks. Chunks of one group share no unknown, so they can be assembled at once.
  const std::vector<std::vector<Index>>& colours();

  /// Rewrites x and y derivatives, and the normal, in terms of the reference cell. The Jacobian
  /// of the map so becomes part of the expression, and is differentiated and compiled with it.
  Scalar pull_back(const Scalar& expression) const;
  /// The same, times the quadrature weight and the element of area or length.
  Scalar pull_back_integrand(const Scalar& integrand) const;

  /// The values of data nodes at all points, batch by batch; kernels fill it on first use.
  ScalarMap<Buffer<Lanes>> stored_data;

 private:
  Scalar map_derivative(int coordinate, int direction) const;
  Scalar determinant() const;
  Scalar side_length() const;

  const Forest* forest_;
  std::vector<Index> cells_;
  Rule rule_;
  std::vector<std::vector<Index>> colours_;
};

/// The patches that cover a measure, with a one-dimensional rule in each direction it extends in.
std::vector<Patch> make_patches(const Forest& forest, const Measure& measure,
                                const QuadratureRule& rule);

}  // namespace pudwr::detail
