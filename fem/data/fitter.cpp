#include "fem/data/fitter.hpp"

#include <algorithm>

#include "fem/kernel/basis_tables.hpp"
#include "mesh/forest/point_location.hpp"
#include "mesh/support/parallel.hpp"
#include "mesh/support/vector.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// This many more moments are computed than requested, so that the cache still suffices for the
/// finer rule of the quadrature check, and after the cell's degree is raised.
constexpr int spare_orders = 4;

bool is_resolved_on(const Formula& formula, const Forest& forest, const Leaf& square, int side) {
  const Point low = side < 0 ? Point{0, 0} : point_on_side(side, 0);
  const Point high = side < 0 ? Point{1, 1} : point_on_side(side, 1);
  return formula.on(CellView(forest, square, side, 0), low, high).is_resolved();
}

/// Marks the leaves on which the data are unresolved. It descends the quadtree only where they are,
/// so that most leaves are never visited.
void find_non_smooth_leaves(const Formula& formula, const Forest& forest, const Subtree& tree,
                            const Leaf& square, std::vector<char>& is_rough) {
  if (is_resolved_on(formula, forest, square, -1)) return;
  if (tree.is_leaf()) is_rough[tree.first] = 1;
  for (int child = 0; child < 4 && !tree.is_leaf(); ++child) {
    const Leaf quarter{2 * square.x + child % 2, 2 * square.y + child / 2, square.root,
                       static_cast<std::uint16_t>(square.depth + 1)};
    find_non_smooth_leaves(formula, forest, child_of(forest, tree, child), quarter, is_rough);
  }
}

/// A view of one cell's values among those of a whole patch.
struct CellValues {
  Index cell;
  const Patch::Group* group;
  double* first;

  double& operator[](int q) const { return first[lane_count * q]; }
};

template <class Wanted>
std::vector<CellValues> select_cells(const Patch& patch, std::span<Lanes> values, Wanted wanted) {
  std::vector<CellValues> selected;
  for (const Patch::Chunk& chunk : patch.chunks()) {
    const Patch::Group& group = patch.groups()[chunk.group];
    for (Index i = 0; i < chunk.last - chunk.first; ++i) {
      Lanes* batch =
          &values[chunk.first_value + std::size_t{1} * (i / lane_count) * group.point_count()];
      const CellValues cell{patch.cells()[chunk.first + i], &group, lane_of(batch, i % lane_count)};
      if (wanted(cell)) selected.push_back(cell);
    }
  }
  return selected;
}

bool has_met_singularity(const CellValues& values) {
  int count = 0;
  for (int q = 0; q < values.group->point_count(); ++q) count += std::isfinite(values[q]) ? 0 : 1;
  return count > 0 && count < values.group->point_count();
}

void write_values(const Moments& moments, DataKind kind, const CellValues& values) {
  const Patch::Group& group = *values.group;
  const DenseMatrix& coefficients = kind == DataKind::doubt ? moments.doubts : moments.values;
  if (!std::isfinite(sum_of(moments.values.entries))) {
    return;  // keep the raw samples; all of their contribution then counts as error
  }
  const int along_xi = std::min(coefficients.columns, group.orders[0]);
  const int along_eta = std::min(coefficients.rows, group.orders[1]);
  Vector kept;
  for (int j = 0; j < along_eta; ++j) {
    for (int i = 0; i < along_xi; ++i) kept.push_back(coefficients(j, i));
  }
  Vector at_points(group.point_count());
  apply_tables(legendre_values(along_xi - 1, group.points[0]),
               legendre_values(along_eta - 1, group.points[1]), kept.data(), at_points.data());
  for (int q = 0; q < group.point_count(); ++q) values[q] = at_points[q];
}

void write_contrast(const Moments& moments, const CellValues& values) {
  const double least = std::max(moments.samples.low, -moments.samples.high);
  for (int q = 0; q < values.group->point_count(); ++q) {
    values[q] = moments.is_cut && least > 0
                    ? std::abs(values[q]) * std::max(0., std::abs(values[q]) / least - 1)
                    : 0;
  }
}

}  // namespace

void DataFitter::correct(const Patch& patch, const SymbolicExpression& formula, DataKind kind,
                         std::span<Lanes> values) {
  if (patch.groups()[0].orders[0] == 0) return;
  const Forest& forest = patch.forest();
  const int side = patch.shape().kind == Measure::Kind::sides ? patch.shape().part : -1;
  std::vector<CellValues> cells;
  if (kind == DataKind::sampled) {
    cells = select_cells(patch, values, has_met_singularity);
    if (cells.empty()) return;
  }
  const Phase phase("rough data");
  Record& record = records_->try_emplace(formula, formula, formula_count()).first->second;
  if (kind != DataKind::sampled) {
    std::vector<char> is_rough(forest.cell_count());
    parallel_for(side < 0 ? std::ssize(forest.coarse().cells) : 0, [&](std::int64_t number) {
      const auto root = static_cast<Index>(number);
      find_non_smooth_leaves(record.formula, forest, whole_tree(forest, root), {.root = root},
                             is_rough);
    });
    cells = select_cells(patch, values, [&](const CellValues& cell) {
      const bool rough =
          side < 0 ? is_rough[cell.cell] != 0
                   : !is_resolved_on(record.formula, forest, forest.leaf(cell.cell), side);
      // On a resolved cell, the error estimate and the contrast are zero.
      if (!rough && kind != DataKind::fitted) write_contrast({}, cell);
      return rough;
    });
  }
  std::vector<Moments*> entries;
  for (const CellValues& cell : cells) {
    const Leaf& leaf = forest.leaf(cell.cell);
    entries.push_back(&record.moments[{leaf.root, leaf.depth, leaf.x, leaf.y, side}]);
  }
  parallel_for(std::ssize(cells), [&](std::int64_t i) {
    Moments& moments = *entries[i];
    const int order = std::ranges::max(cells[i].group->orders);
    if (std::max(moments.values.rows, moments.values.columns) < order) {
      moments = moments_of(record.formula, forest, forest.leaf(cells[i].cell), side,
                           order + spare_orders, digits_);
    }
    kind == DataKind::contrast ? write_contrast(moments, cells[i])
                               : write_values(moments, kind, cells[i]);
  });
}

}  // namespace pudwr::detail
