#include "mesh/editing/chords.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <tuple>
#include <utility>

#include "mesh/forest/point_location.hpp"

namespace pudwr::detail {
namespace {

/// Cuts the coarse cells one by one. A new node on an edge is identified by the edge's end nodes,
/// not by position, so slits stay open.
class Cutter {
 public:
  explicit Cutter(const CoarseMesh& old) : old_(old), result_{old, {}} {
    result_.mesh.cells.clear();
    result_.mesh.outline.reset();
  }

  /// Copies a cell unchanged. Call keep() or cut() once for each old cell, in ascending order.
  void keep(Index root) {
    blocks_.push_back({static_cast<Index>(result_.mesh.cells.size()), 1, 1});
    result_.mesh.cells.push_back(old_.cells[root]);
    result_.parts.push_back({root});
  }

  /// Divides a cell along the lines `places`: for each direction, reference coordinates from 0 to
  /// 1.
  void cut(Index root, const std::array<std::vector<double>, 2>& places) {
    const CoarseCell& cell = old_.cells[root];
    CoarseMesh& mesh = result_.mesh;
    const std::size_t nx = places[0].size() - 1;
    const std::size_t ny = places[1].size() - 1;
    blocks_.push_back(
        {static_cast<Index>(mesh.cells.size()), static_cast<Index>(nx), static_cast<Index>(ny)});
    std::vector<Index> grid;
    for (const double eta : places[1]) {
      for (const double xi : places[0]) grid.push_back(node_at(cell, {xi, eta}));
    }
    for (std::size_t k = 0; k < nx * ny; ++k) {
      const std::size_t i = k % nx;
      const std::size_t j = k / nx;
      new_cells_.push_back(static_cast<Index>(mesh.cells.size()));
      const CellPart part{root, {places[0][i], places[1][j]}, {places[0][i + 1], places[1][j + 1]}};
      const Index* first = &grid[i + (nx + 1) * j];
      mesh.add_cell({first[0], first[1], first[nx + 1], first[nx + 2]});
      mesh.cells.back().label = cell.label;
      if (cell.map.is_curved()) mesh.cells.back().map = cell.map.window(part.low, part.high);
      result_.parts.push_back(part);
    }
  }

  CutMesh finish() {
    CoarseMesh& mesh = result_.mesh;
    for (const auto& [a, b] : std::exchange(mesh.periodic_sides, {})) {
      const Index count = piece_count(a);
      for (Index i = 0; i < count; ++i) {
        mesh.periodic_sides.push_back(
            {piece_of(a, i), piece_of(b, Gluing::run_opposite(a, b) ? count - 1 - i : i)});
      }
    }
    for (Tag& tag : mesh.tags) renumber(tag);
    // Only the new cells are checked and searched for neighbours, so that one cut in a large mesh
    // costs little. An edge that is not cut joins the same cells as before.
    mesh.connect_among(new_cells_);
    for (Index side = 0; side < std::ssize(old_.opposite); ++side) {
      if (old_.on_boundary(side) || piece_count(side) > 1) continue;
      mesh.opposite[piece_of(side, 0)] = piece_of(old_.opposite[side], 0);
    }
    mesh.tag_boundary();
    return std::move(result_);
  }

 private:
  /// The nx by ny new cells into which an old cell was cut, numbered row by row from `first`.
  struct Block {
    Index first;
    Index nx;
    Index ny;
  };

  Index piece_count(Index old_side) const {
    const Block& block = blocks_[old_side / 4];
    return direction_of_side(old_side % 4) == 0 ? block.nx : block.ny;
  }
  Index piece_of(Index old_side, Index i) const {
    const auto [first, nx, ny] = blocks_[old_side / 4];
    const std::array cells{nx * i, nx * i + nx - 1, i, nx * (ny - 1) + i};
    return side_index(first + cells[old_side % 4], old_side % 4);
  }

  void renumber(Tag& tag) {
    if (tag.kind == Tag::Kind::points) return;
    members_.clear();
    for (const Index member : tag.members) {
      if (tag.kind == Tag::Kind::lines) {
        for (Index i = 0; i < piece_count(member); ++i) members_.push_back(piece_of(member, i));
      } else {
        const auto [first, nx, ny] = blocks_[member];
        for (Index i = 0; i < nx * ny; ++i) members_.push_back(first + i);
      }
    }
    if (!std::ranges::is_sorted(members_)) std::ranges::sort(members_);
    tag.members = members_;
  }

  Index node_at(const CoarseCell& cell, Point at) {
    const Index from = cell.nodes[(at.x == 1 ? 1 : 0) + (at.y == 1 ? 2 : 0)];
    const Index to = cell.nodes[(at.x > 0 ? 1 : 0) + (at.y > 0 ? 2 : 0)];
    if (from == to) return from;
    std::vector<Point>& nodes = result_.mesh.nodes;
    const auto next = static_cast<Index>(nodes.size());
    const bool runs_along_xi = at.y == 0 || at.y == 1;
    if (runs_along_xi || at.x == 0 || at.x == 1) {
      const double along = runs_along_xi ? at.x : at.y;
      const auto [entry, is_new] = on_edges_.try_emplace(
          {std::min(from, to), std::max(from, to), from < to ? along : 1 - along}, next);
      if (!is_new) return entry->second;
    }
    nodes.push_back(cell.map(at).position);
    return next;
  }

  const CoarseMesh& old_;
  CutMesh result_;
  std::vector<Block> blocks_;  // by old cell
  std::vector<Index> new_cells_;
  std::vector<Index> members_;  // working space
  std::map<std::tuple<Index, Index, double>, Index> on_edges_;
};

/// A leaf of the new forest, as a rectangle in the coordinates of a quadtree square of the old
/// forest.
struct LeafRectangle {
  Subtree tree;
  Point low;
  Point high;

  LeafRectangle in_child(const Forest& forest, int child) const {
    return {child_of(forest, tree, child), 2 * low - corner_point(child),
            2 * high - corner_point(child)};
  }
  bool meets(int child) const {
    return (child % 2 == 0 ? low.x < 0.5 : high.x > 0.5) &&
           (child < 2 ? low.y < 0.5 : high.y > 0.5);
  }

  /// A quarter of the rectangle, in the coordinates of the smallest quadtree square that contains
  /// it.
  LeafRectangle quarter(const Forest& forest, int corner) const {
    const Point half = 0.5 * (high - low);
    const Point start =
        low + Point{corner_point(corner).x * half.x, corner_point(corner).y * half.y};
    LeafRectangle part{tree, start, start + half};
    for (int child = 0; child < 4 && !part.tree.is_leaf(); ++child) {
      if (!part.meets(child) || part.meets(child ^ 1) || part.meets(child ^ 2)) continue;
      part = part.in_child(forest, std::exchange(child, -1));
    }
    return part;
  }

  /// Whether the predicate `holds` is true for some old leaf that overlaps the rectangle.
  bool any_leaf(const Forest& forest, const auto& holds) const {
    if (tree.is_leaf()) return holds(*this);
    for (int child = 0; child < 4; ++child) {
      if (meets(child) && in_child(forest, child).any_leaf(forest, holds)) return true;
    }
    return false;
  }
};

}  // namespace

std::set<CellCut> chord_of(const Gluing& gluing, CellCut cut) {
  std::set<CellCut> chord;
  cut.place = 1 - (1 - cut.place);  // rounded so that the cut is the same from either end
  for (std::vector waiting{cut}; !waiting.empty();) {
    cut = waiting.back();
    waiting.pop_back();
    if (!chord.insert(cut).second) continue;
    for (int side = 0; side < 4; ++side) {
      const Index own = side_index(cut.root, side);
      const Index other = gluing.partner[own];
      if (direction_of_side(side) != cut.direction || other == no_index) continue;
      waiting.push_back({other / 4, direction_of_side(other % 4),
                         Gluing::run_opposite(own, other) ? 1 - cut.place : cut.place});
    }
  }
  return chord;
}

std::vector<CellPart> whole_cells(const CoarseMesh& mesh) {
  std::vector<CellPart> parts;
  for (Index root = 0; root < std::ssize(mesh.cells); ++root) parts.push_back({root});
  return parts;
}

std::span<const CellPart> parts_of(Index root, std::span<const CellPart> parts) {
  return {std::ranges::lower_bound(parts, root, {}, &CellPart::root),
          std::ranges::upper_bound(parts, root, {}, &CellPart::root)};
}

CutMesh cut_along(const CoarseMesh& mesh, const std::set<CellCut>& cuts) {
  const Gluing gluing(mesh);
  std::set<CellCut> all;
  for (const CellCut cut : cuts) {
    if (cut.place > 0 && cut.place < 1 && !all.contains(cut)) {
      all.merge(chord_of(gluing, cut));
    }
  }
  Cutter cutter(mesh);
  auto next = all.begin();
  for (Index root = 0; root < std::ssize(mesh.cells); ++root) {
    if (next == all.end() || next->root != root) {
      cutter.keep(root);
      continue;
    }
    std::array<std::vector<double>, 2> places{{{0}, {0}}};
    for (; next != all.end() && next->root == root; ++next) {
      places[next->direction].push_back(next->place);
    }
    for (std::vector<double>& along : places) along.push_back(1);
    cutter.cut(root, places);
  }
  return cutter.finish();
}

Forest transferred_to_cut_mesh(const Forest& forest, const std::shared_ptr<const CoarseMesh>& mesh,
                               const std::vector<CellPart>& parts) {
  Forest fine(mesh);
  std::vector<LeafRectangle> rectangles;
  for (const CellPart& part : parts) {
    rectangles.push_back({whole_tree(forest, part.root), part.low, part.high});
  }
  while (true) {
    std::vector<Index> marked;
    for (Index cell = 0; cell < fine.cell_count(); ++cell) {
      const auto is_smaller = [](const LeafRectangle& in) {
        return std::min(in.high.x - in.low.x, in.high.y - in.low.y) > std::numbers::sqrt2;
      };
      if (rectangles[cell].any_leaf(forest, is_smaller)) marked.push_back(cell);
    }
    Forest finer = fine.refined(marked, max_depth_at_vertex);
    if (finer.cell_count() == fine.cell_count()) break;
    const std::vector<Index> ancestors = ancestors_in(fine, finer);
    const std::vector<LeafRectangle> before = std::exchange(rectangles, {});
    for (Index cell = 0; cell < finer.cell_count(); ++cell) {
      const int depth = fine.leaf(ancestors[cell]).depth;
      const LeafRectangle& whole = before[ancestors[cell]];
      rectangles.push_back(finer.leaf(cell).depth == depth
                               ? whole
                               : whole.quarter(forest, finer.leaf(cell).child_below(depth)));
    }
    fine = std::move(finer);
  }
  std::vector<Degrees> degrees(rectangles.size());
  for (std::size_t cell = 0; cell < degrees.size(); ++cell) {
    rectangles[cell].any_leaf(forest, [&](const LeafRectangle& in) {
      degrees[cell] = higher_of(degrees[cell], forest.extra_degrees(in.tree.first));
      return false;
    });
  }
  return fine.with_extra_degrees(degrees);
}

}  // namespace pudwr::detail
