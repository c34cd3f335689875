// Cells, sides and points are all integrated in the same way, as a quadrature set (class Patch): a
// list of cells with a tensor-product grid of reference points. On a side the grid is n x 1, at a
// point 1 x 1. Cells with the same polynomial degrees form a group, which has its own grid.
#pragma once

#include <array>
#include <map>

#include "fem/form/form.hpp"
#include "fem/hp/tables.hpp"
#include "mesh/forest/forest.hpp"
#include "mesh/support/buffer.hpp"
#include "mesh/support/lanes.hpp"

namespace pudwr::detail {

class DataFitter;

/// Whether a leaf's map can be computed by bilinear interpolation of its coarse cell's corners.
inline bool has_bilinear_map(const Forest& forest, const Leaf& leaf) {
  return !forest.coarse().cells[leaf.root].map.is_curved() && !is_deep_in_corner(leaf);
}

/// The cells that are processed together, one per SIMD lane.
using BatchCells = std::array<Index, lane_count>;

/// How a mesh is integrated.
struct Quadrature {
  std::function<QuadratureRule(int extra_degree)> rule;  // in each direction
  DataFitter* fitter = nullptr;  // fits non-smooth data; if null, data are only sampled
  /// Restricts integration to these leaves, unless it is empty.
  std::vector<bool> only{};
  bool is_square = false;  // both directions get the rule of the higher degree
};

/// Gauss rules with `points` points, plus one for each degree that hp-refinement has added to a
/// cell.
Quadrature gauss_quadrature(int points, DataFitter* fitter = nullptr);

class Patch {
 public:
  struct Group {
    Degrees extra_degrees{};
    std::array<std::vector<double>, 2> points;  // along xi and eta
    std::vector<double> weights;                // xi running fastest
    Degrees orders{};                           // the number of points in each direction

    /// Whether all cells have bilinear maps.
    bool is_bilinear = false;

    int point_count() const { return static_cast<int>(points[0].size() * points[1].size()); }
  };

  /// A range of consecutive cells of one group: the unit of work for a thread.
  struct Chunk {
    int group;
    Index first;
    Index last;
    /// The offset in stored data, which hold one batch of cells after another.
    std::size_t first_value;
  };

  /// Where in each cell the integral is taken. `part` is the local index of the side or corner. A
  /// point value is taken at the reference coordinates `place`, with the weight `share`.
  struct Shape {
    Measure::Kind kind = Measure::Kind::cells;
    int part = 0;
    Point place{};
    double share = 1;
  };

  Patch(const Forest& forest, std::vector<Index> cells, Shape shape, const Quadrature& quadrature);
  /// A quadrature set of one cell, with the points and weights of `group`.
  Patch(const Forest& forest, Index cell, Shape shape, const Group& group);

  const Forest& forest() const { return *forest_; }
  std::span<const Index> cells() const { return cells_; }
  const Shape& shape() const { return shape_; }
  const std::vector<Group>& groups() const { return groups_; }
  const std::vector<Chunk>& chunks() const { return chunks_; }
  std::size_t value_count() const { return value_count_; }
  DataFitter* fitter() const { return fitter_; }

  /// Whether the chunks are long enough for colouring to keep the threads busy.
  bool suits_colouring() const;
  /// The chunks of each colour. Chunks of one colour share no DoF, so they can be assembled in
  /// parallel.
  const std::vector<std::vector<Index>>& colours();

  /// Rewrites x and y derivatives, and the normal, in terms of the reference cell. The Jacobian of
  /// the map thus becomes part of the expression, and is differentiated and compiled with it.
  SymbolicExpression pull_back(const SymbolicExpression& expression) const;

  /// Pulls the integrand back to the reference cell, and multiplies it by the quadrature weight and
  /// the element of area or length.
  SymbolicExpression pull_back_integrand(const SymbolicExpression& integrand) const;

  /// The values of coefficients and loads at all quadrature points; kernels fill this cache on
  /// first use.
  ExpressionMap<Buffer<Lanes>> stored_data;

 private:
  Group make_group(Degrees extra_degrees, const Quadrature& quadrature) const;
  SymbolicExpression map_derivative(int coordinate, int direction) const;
  SymbolicExpression inverse_map(int direction, int coordinate) const;
  SymbolicExpression physical_derivative(const SymbolicExpression& pulled_back,
                                         int coordinate) const;
  SymbolicExpression pull_back_derivative(Symbol of) const;
  SymbolicExpression determinant() const;
  SymbolicExpression side_length() const;

  const Forest* forest_;
  std::vector<Index> cells_;
  Shape shape_;
  DataFitter* fitter_;
  std::vector<Group> groups_;
  std::vector<Chunk> chunks_;
  std::size_t value_count_ = 0;
  std::vector<std::vector<Index>> colours_;
};

/// The quadrature sets that cover a measure.
std::vector<Patch> make_patches(const Forest& forest, const Measure& measure,
                                const Quadrature& quadrature);

}  // namespace pudwr::detail
