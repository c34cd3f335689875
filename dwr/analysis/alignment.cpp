#include "dwr/analysis/alignment.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "fem/data/enclosure.hpp"
#include "fem/data/formula.hpp"
#include "fem/data/switching_points.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/editing/chords.hpp"
#include "mesh/editing/merging.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {
namespace {

/// Two lines count as one if they are closer than this fraction of the cell or the domain.
constexpr double same_line = 1e-9;
/// A side lies on a line if their distance, relative to the size of the domain, is below this
/// round-off tolerance.
constexpr double on_line = 1e-14;
/// If the data jump at more lines than this in one direction, the mesh follows none of those lines,
/// since that would be too costly.
constexpr std::size_t most_lines = 64;

/// Collects the conditions and tables in an expression that depend on the position alone.
void collect_switches(const SymbolicExpression& expression,
                      std::vector<SymbolicExpression>& switches) {
  for (const SymbolicExpression& node : postorder(expression)) {
    if (is_functional(node->op)) collect_switches(node->arguments[0], switches);
    if ((!is_condition(node->op) && node->op != Op::table) ||
        node.uses(~uses_role(Role::geometry))) {
      continue;
    }
    switches.push_back(node);
  }
}

std::vector<SymbolicExpression> switches_of(const Statement& statement) {
  std::vector<SymbolicExpression> switches;
  collect_switches(with_parameters_fixed(statement.sum.value_or(0)), switches);
  for (const Goal& goal : statement.goals) {
    collect_switches(with_parameters_fixed(goal.formula), switches);
  }
  for (const StatedCondition& given : statement.conditions) {
    collect_switches(with_parameters_fixed(given.value), switches);
  }
  return switches;
}

/// A label for each coarse cell. Two cells have the same label if the same conditions hold at their
/// centres.
std::vector<std::uint64_t> kinds_of_cells(const Statement& statement) {
  const Forest forest(statement.mesh);
  std::vector<std::uint64_t> kinds(statement.mesh->cells.size());
  Vector value;
  for (const SymbolicExpression& node : switches_of(statement)) {
    if (!is_condition(node->op)) continue;
    const Formula condition(node);
    for (Index root = 0; root < std::ssize(kinds); ++root) {
      condition.sample(CellView(forest, forest.leaf(forest.first_leaf(root)), -1, 0),
                       std::array{Point{0.5, 0.5}}, value);
      kinds[root] = 3 * kinds[root] + (value[0] != 0 ? 1 : 0);
    }
  }
  return kinds;
}

std::array<std::vector<double>, 2> lines_of(const Statement& statement) {
  const std::vector<SymbolicExpression> switches = switches_of(statement);
  std::array<std::vector<double>, 2> lines;
  for (int d = 0; d < 2; ++d) {
    const auto coordinate = d == 0 ? &Point::x : &Point::y;
    const auto [first, last] = std::ranges::minmax(statement.mesh->nodes, {}, coordinate);
    const Interval range{first.*coordinate, last.*coordinate};

    for (const SymbolicExpression& node : switches) {
      const std::vector<Symbol> used = symbols_in(node, Role::geometry);
      if (used.size() != 1 || used[0].component != d) continue;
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

}  // namespace

std::shared_ptr<const CoarseMesh> aligned_mesh(const Statement& statement) {
  const CoarseMesh& mesh = *statement.mesh;
  if (std::ssize(mesh.cells) > coarse_mesh && mesh.first_inserted_node < std::ssize(mesh.nodes)) {
    if (auto merged = with_triangles_paired(mesh, kinds_of_cells(statement))) {
      return std::make_shared<CoarseMesh>(std::move(*merged));
    }
  }
  const bool is_upright = std::ranges::all_of(mesh.cells, [](const CoarseCell& cell) {
    return cell.map.is_axis_parallel() && cell.map.corners()[0].x < cell.map.corners()[1].x;
  });
  if (!is_upright) return statement.mesh;
  const std::array<std::vector<double>, 2> lines = lines_of(statement);
  if (lines[0].empty() && lines[1].empty()) return statement.mesh;
  std::set<CellCut> cuts;
  for (Index root = 0; root < std::ssize(mesh.cells); ++root) {
    for (int d = 0; d < 2; ++d) {
      const auto coordinate = d == 0 ? &Point::x : &Point::y;
      const double low = mesh.cells[root].map.corners()[0].*coordinate;
      const double high = mesh.cells[root].map.corners()[3].*coordinate;
      for (const double line : lines[d]) {
        const double place = (line - low) / (high - low);
        if (place > same_line && place < 1 - same_line) cuts.insert({root, d, place});
      }
    }
  }
  return cuts.empty() ? statement.mesh : std::make_shared<CoarseMesh>(cut_along(mesh, cuts).mesh);
}

namespace {

/// Finds the wall nodes where many cells fan out: an edge starts there whose two cells both have no
/// wall side at that node. Cuts parallel to the walls never cross such an edge, so the caller
/// treats these nodes as corners.
std::set<Index> wide_fans(const CoarseMesh& mesh, const std::vector<Index>& walls) {
  std::map<Index, std::set<Index>> cells_with_wall;  // by node
  for (const Index side : walls) {
    for (const Index node : mesh.nodes_of_side(side)) cells_with_wall[node].insert(side / 4);
  }
  std::set<Index> fans;
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    if (mesh.opposite[side] == no_index) continue;
    for (const Index node : mesh.nodes_of_side(side)) {
      const auto cells = cells_with_wall.find(node);
      if (cells != cells_with_wall.end() && !cells->second.contains(side / 4) &&
          !cells->second.contains(mesh.opposite[side] / 4)) {
        fans.insert(node);
      }
    }
  }
  return fans;
}

/// Also marks the sides that meet at a wall's corners and ends, since a boundary layer bends around
/// those points and is thin in both directions there.
void add_sides_at_corners(const CoarseMesh& mesh, std::vector<bool>& is_wall) {
  constexpr double least_turn = 0.05;
  const Gluing gluing(mesh);  // so that a wall continues across a periodic boundary
  std::set<Index> corners;
  const auto add_corners_of = [&](const std::vector<Index>& sides) {
    std::map<Index, Point> turns;  // the sum of the unit tangents that leave a node
    for (const Index side : sides) {
      if (gluing.partner[side] != mesh.opposite[side]) continue;
      for (const int end : {0, 1}) {
        const MappedPoint at = mesh.cells[side / 4].map(point_on_side(side % 4, end));
        const Point tangent = direction_of_side(side % 4) == 0 ? at.d_xi : at.d_eta;
        Point& turn = turns[gluing.vertex(mesh.nodes_of_side(side)[end])];
        turn = turn + (1 - 2 * end) / length(tangent) * tangent;
      }
    }
    for (const auto& [node, turn] : turns) {
      if (length(turn) > least_turn) corners.insert(node);
    }
  };
  std::vector<Index> walls;
  for (Index side = 0; side < std::ssize(is_wall); ++side) {
    if (is_wall[side]) walls.push_back(side);
  }
  add_corners_of(walls);
  for (const Index node : wide_fans(mesh, walls)) corners.insert(gluing.vertex(node));
  for (const Tag& tag : mesh.tags) {
    if (tag.kind == Tag::Kind::lines) add_corners_of(tag.members);
  }
  for (Index side = 0; side < std::ssize(is_wall); ++side) {
    const auto [from, to] = mesh.nodes_of_side(side);
    is_wall[side] = is_wall[side] || corners.contains(gluing.vertex(from)) ||
                    corners.contains(gluing.vertex(to));
  }
}

}  // namespace

std::vector<bool> walls_of(const Statement& statement) {
  const CoarseMesh& mesh = *statement.mesh;
  std::vector<bool> is_wall(mesh.opposite.size());
  for (const Tag& tag : mesh.tags) {
    for (const Index member : tag.members) {
      if (tag.kind == Tag::Kind::lines) is_wall[member] = true;
      for (Index side = 4 * member; tag.kind == Tag::Kind::region && side < 4 * member + 4;
           ++side) {
        const Index other = mesh.opposite[side];
        if (other != no_index && !std::ranges::binary_search(tag.members, other / 4)) {
          is_wall[side] = is_wall[other] = true;
        }
      }
    }
  }
  const std::array<std::vector<double>, 2> lines = lines_of(statement);
  const Point extent = mesh.bounds().size();
  for (int d = 0; d < 2; ++d) {
    const auto coordinate = d == 0 ? &Point::x : &Point::y;
    for (Index side = 0; side < std::ssize(is_wall) && !lines[d].empty(); ++side) {
      is_wall[side] =
          is_wall[side] || std::ranges::any_of(lines[d], [&](double line) {
            return std::ranges::all_of(mesh.nodes_of_side(side), [&](Index node) {
              return std::abs(mesh.nodes[node].*coordinate - line) <= on_line * extent.*coordinate;
            });
          });
    }
  }
  for (const auto& [a, b] : mesh.periodic_sides) is_wall[a] = is_wall[b] = false;
  add_sides_at_corners(mesh, is_wall);
  return is_wall;
}

}  // namespace pudwr::detail
