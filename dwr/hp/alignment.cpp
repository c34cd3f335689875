#include "dwr/hp/alignment.hpp"

#include <algorithm>
#include <map>

#include "fem/data/enclosure.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

/// A line within this share of a cell from a grid line is that line.
constexpr double same_line = 1e-9;
/// More lines than this in one direction are a pattern, which the mesh had better not follow.
constexpr std::size_t most_lines = 64;

/// The conditions and tables in an expression that depend on one coordinate alone.
void collect_switches(const Scalar& expression, std::array<std::vector<Scalar>, 2>& switches) {
  for (const Scalar& node : postorder(expression)) {
    if (is_functional(node->op)) collect_switches(node->arguments[0], switches);
    if ((!is_condition(node->op) && node->op != Op::table) ||
        node.uses(~uses_role(Role::geometry))) {
      continue;
    }
    const std::vector<Symbol> used = symbols_in(node, Role::geometry);
    if (used.size() == 1) switches[used[0].component].push_back(node);
  }
}

std::array<std::vector<double>, 2> lines_of(const Statement& statement) {
  std::array<std::vector<Scalar>, 2> switches;
  collect_switches(with_parameters_fixed(statement.sum.value_or(0)), switches);
  for (const Goal& goal : statement.goals) {
    collect_switches(with_parameters_fixed(goal.formula), switches);
  }
  for (const StatedCondition& given : statement.conditions) {
    collect_switches(with_parameters_fixed(given.value), switches);
  }
  std::array<std::vector<double>, 2> lines;
  for (int d = 0; d < 2; ++d) {
    const auto coordinate = d == 0 ? &Point::x : &Point::y;
    const auto [first, last] = std::ranges::minmax(statement.mesh->nodes, {}, coordinate);
    const Interval range{first.*coordinate, last.*coordinate};

    for (const Scalar& node : switches[d]) {
      std::ranges::copy(switching_points(node, range), std::back_inserter(lines[d]));
    }
    std::ranges::sort(lines[d]);
    const auto repeats = std::unique(lines[d].begin(), lines[d].end(), [&](double a, double b) {
      return b - a <= same_line * (range.high - range.low);
    });
    lines[d].erase(repeats, lines[d].end());
    if (lines[d].size() > most_lines) lines[d].clear();
  }
  return lines;
}

/// The ends of an interval, and the lines between them.
std::vector<double> grid_between(double low, double high, const std::vector<double>& lines) {
  std::vector<double> grid{low};
  const double margin = same_line * (high - low);
  std::ranges::copy_if(lines, std::back_inserter(grid),
                       [&](double line) { return line > low + margin && line < high - margin; });
  grid.push_back(high);
  return grid;
}

/// Cuts cell after cell. A new node on an edge is known by the edge's ends, so slits stay open.
class Cutter {
 public:
  Cutter(const CoarseMesh& old, std::array<std::vector<double>, 2> lines)
      : old_(old),
        lines_(std::move(lines)),
        mesh_(old),
        cells_of_(old.cells.size()),
        sides_of_(4 * old.cells.size()) {
    mesh_.cells.clear();
    for (Index cell = 0; cell < std::ssize(old.cells); ++cell) cut(cell);
  }

  /// False if the two sides of a periodic pair were cut differently.
  bool pair_periodic_sides() {
    for (const auto& [a, b] : std::exchange(mesh_.periodic_sides, {})) {
      const auto along = a % 4 < 2 ? &Point::y : &Point::x;
      if (old_.nodes[old_.nodes_of_side(a)[0]].*along !=
          old_.nodes[old_.nodes_of_side(b)[0]].*along) {
        return false;
      }
      for (std::size_t i = 0; i < sides_of_[a].size(); ++i) {
        mesh_.periodic_sides.push_back({sides_of_[a][i], sides_of_[b][i]});
      }
    }
    return true;
  }

  CoarseMesh finish() {
    for (Tag& tag : mesh_.tags) {
      if (tag.kind == Tag::Kind::points) continue;
      for (const Index member : std::exchange(tag.members, {})) {
        std::ranges::copy((tag.kind == Tag::Kind::region ? cells_of_ : sides_of_)[member],
                          std::back_inserter(tag.members));
      }
      std::ranges::sort(tag.members);
    }
    mesh_.connect();
    return mesh_;
  }

 private:
  void cut(Index number) {
    const CoarseCell& cell = old_.cells[number];
    const std::vector<double> xs =
        grid_between(cell.map.corners()[0].x, cell.map.corners()[3].x, lines_[0]);
    const std::vector<double> ys =
        grid_between(cell.map.corners()[0].y, cell.map.corners()[3].y, lines_[1]);
    const std::size_t nx = xs.size() - 1;
    const std::size_t ny = ys.size() - 1;
    const auto node_at = [&](std::size_t i, std::size_t j) {
      const Index from = cell.nodes[(i == nx ? 1 : 0) + (j == ny ? 2 : 0)];
      const Index to = cell.nodes[(i > 0 ? 1 : 0) + (j > 0 ? 2 : 0)];
      if (from == to) return from;
      const auto [entry, is_new] = new_nodes_.try_emplace({from, to, i % nx, j % ny},
                                                          static_cast<Index>(mesh_.nodes.size()));
      if (is_new) mesh_.nodes.push_back({xs[i], ys[j]});
      return entry->second;
    };
    for (std::size_t k = 0; k < nx * ny; ++k) {
      const std::size_t i = k % nx;
      const std::size_t j = k / nx;
      const auto index = static_cast<Index>(mesh_.cells.size());
      mesh_.cells.push_back(
          {{node_at(i, j), node_at(i + 1, j), node_at(i, j + 1), node_at(i + 1, j + 1)},
           CellMap(
               {{{xs[i], ys[j]}, {xs[i + 1], ys[j]}, {xs[i], ys[j + 1]}, {xs[i + 1], ys[j + 1]}}}),
           cell.label});
      cells_of_[number].push_back(index);
      const std::array outermost{i == 0, i + 1 == nx, j == 0, j + 1 == ny};
      for (int side = 0; side < 4; ++side) {
        if (outermost[side]) sides_of_[side_index(number, side)].push_back(side_index(index, side));
      }
    }
  }

  const CoarseMesh& old_;
  std::array<std::vector<double>, 2> lines_;
  CoarseMesh mesh_;
  std::vector<std::vector<Index>> cells_of_;
  std::vector<std::vector<Index>> sides_of_;
  std::map<std::tuple<Index, Index, std::size_t, std::size_t>, Index> new_nodes_;
};

}  // namespace

std::shared_ptr<const CoarseMesh> aligned_mesh(const Statement& statement) {
  const CoarseMesh& mesh = *statement.mesh;
  const bool is_upright = std::ranges::all_of(mesh.cells, [](const CoarseCell& cell) {
    return cell.map.is_axis_parallel() && cell.map.corners()[0].x < cell.map.corners()[1].x;
  });
  if (!is_upright) return statement.mesh;
  const std::array<std::vector<double>, 2> lines = lines_of(statement);
  if (lines[0].empty() && lines[1].empty()) return statement.mesh;
  Cutter cutter(mesh, lines);
  return cutter.pair_periodic_sides() ? std::make_shared<CoarseMesh>(cutter.finish())
                                      : statement.mesh;
}

}  // namespace pudwr::detail
