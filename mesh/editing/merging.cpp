#include "mesh/editing/merging.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <set>
#include <stdexcept>

#include "mesh/geometry/gluing.hpp"
#include "mesh/shapes/faces.hpp"

namespace pudwr::detail {
namespace {

/// How closely a polynomial must follow a curved edge, relative to the coordinates. Error bars
/// allow for no more geometry error than this.
constexpr double merged_edge_roundoff = 4e-15;

/// Recovers the file's elements from the cells that they were split into. Each such cell has a
/// corner of the element as its node 0, and halves of two of its edges as its sides 2 and 0.
class FileElements {
 public:
  explicit FileElements(const CoarseMesh& mesh) : mesh_(mesh) {
    for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
      if (cell == 0 || mesh.cells[cell].nodes[3] != mesh.cells[cell - 1].nodes[3]) {
        first_cells_.push_back(cell);
      }
    }
    first_cells_.push_back(static_cast<Index>(mesh.cells.size()));
    for (Index e = 0; e < count(); ++e) {
      const Face corners = face(e);
      for (int k = 0; k < corner_count(e); ++k) places_.set(edge_of(corners, k), {e, k});
    }
  }

  bool are_intact() const {
    for (Index e = 0; e < count(); ++e) {
      for (int k = 0; k < corner_count(e); ++k) {
        const auto& nodes = mesh_.cells[cell(e, k)].nodes;
        if (corner_count(e) < 3 || corner_count(e) > 4 || nodes[0] >= mesh_.first_inserted_node ||
            nodes[1] < mesh_.first_inserted_node ||
            nodes[1] != mesh_.cells[cell(e, k + 1)].nodes[2]) {
          return false;
        }
      }
    }
    return true;
  }

  Index count() const { return static_cast<Index>(first_cells_.size()) - 1; }
  int corner_count(Index element) const {
    return first_cells_[element + 1] - first_cells_[element];
  }
  Index cell(Index element, int corner) const {
    return first_cells_[element] + corner % corner_count(element);
  }
  Face face(Index element) const {
    Face corners;
    for (int k = 0; k < corner_count(element); ++k) {
      corners.push_back(mesh_.cells[cell(element, k)].nodes[0]);
    }
    return corners;
  }
  /// The following functions take an edge that is directed counterclockwise around its element.
  Index element_at(Ends edge) const { return place_of(edge).first; }
  std::array<Index, 2> halves(Ends edge) const {
    const auto [element, k] = place_of(edge);
    return {side_index(cell(element, k), 2), side_index(cell(element, k + 1), 0)};
  }
  Point on_edge(Ends edge, double t) const {
    const Index side = halves(edge)[t <= 0.5 ? 0 : 1];
    return mesh_.cells[side / 4].map.on_side(side % 4, 2 * std::min(t, 1 - t));
  }
  bool is_curved(Ends edge) const {
    return std::ranges::any_of(halves(edge),
                               [&](Index side) { return mesh_.cells[side / 4].map.is_curved(); });
  }
  bool has_edge(Ends edge) const { return places_.find(edge) != nullptr; }
  /// The element's edge of which this cell side is one half. The side's local index must be 2 or 0.
  Ends edge_holding(Index side) const {
    const auto element = static_cast<Index>(std::ranges::upper_bound(first_cells_, side / 4) -
                                            first_cells_.begin() - 1);
    return edge_of(face(element), side / 4 - first_cells_[element] +
                                      (side % 4 == 2 ? 0 : corner_count(element) - 1));
  }

 private:
  std::pair<Index, int> place_of(Ends edge) const {
    if (const auto* place = places_.find(edge)) return *place;
    throw std::logic_error("an edge belongs to no element");
  }

  const CoarseMesh& mesh_;
  std::vector<Index> first_cells_;
  EdgeMap<std::pair<Index, int>> places_;
};

/// The polynomial cell map of the lowest order that reproduces the quadrilateral's four edges, if
/// there is one.
std::optional<CellMap> map_onto(const FileElements& elements, const std::vector<Point>& nodes,
                                const Face& quad) {
  const auto is_curved = [&](int k) { return elements.is_curved(edge_of(quad, k)); };
  if (std::ranges::none_of(std::array{0, 1, 2, 3}, is_curved)) {
    return CellMap({nodes[quad[0]], nodes[quad[1]], nodes[quad[3]], nodes[quad[2]]});
  }
  const auto blended = [&](double xi, double eta) {
    const auto on = [&](int k, double t) { return elements.on_edge(edge_of(quad, k), t); };
    const auto along_xi = [&](double t) { return (1 - eta) * on(0, t) + eta * on(2, 1 - t); };
    return along_xi(xi) + (1 - xi) * (on(3, 1 - eta) - along_xi(0)) +
           xi * (on(1, eta) - along_xi(1));
  };
  for (int order = 2; order <= max_geometry_order; ++order) {
    std::vector<Point> grid;
    for (int j = 0; j <= order; ++j) {
      for (int i = 0; i <= order; ++i) {
        grid.push_back(blended(1. * i / order, 1. * j / order));
      }
    }
    const CellMap map = CellMap::interpolating(order, grid);
    const double allowed = merged_edge_roundoff * (map.diameter() + length(nodes[quad[0]]));
    double largest = 0;
    for (const double t : {0.03, 0.41, 0.97}) {
      const std::array on_sides{map({t, 0}), map({1, t}), map({1 - t, 1}), map({0, 1 - t})};
      for (int k = 0; k < 4; ++k) {
        largest =
            std::max(largest, length(on_sides[k].position - elements.on_edge(edge_of(quad, k), t)));
      }
    }
    if (largest <= allowed) return map.is_valid() ? std::optional(map) : std::nullopt;
  }
  return std::nullopt;
}

class MeshMerger {
 public:
  MeshMerger(const CoarseMesh& old, const FileElements& elements, std::vector<std::uint64_t> kinds)
      : old_(old),
        elements_(elements),
        kinds_(std::move(kinds)),
        lines_(old.opposite.size()),
        mesh_(old),
        new_sides_(old.opposite.size(), no_index),
        new_cells_(old.cells.size()) {
    mesh_.cells.clear();
    mesh_.first_inserted_node = INT32_MAX;
    std::uint64_t mark = 1;
    for (const Tag& tag : old.tags) {
      mark *= 0x9E3779B97F4A7C15;
      for (const Index member :
           tag.kind == Tag::Kind::points ? std::vector<Index>() : tag.members) {
        (tag.kind == Tag::Kind::region ? regions_ : lines_)[member] += mark;
      }
    }
  }

  CoarseMesh run() {
    const std::vector<Face> faces = find_faces();
    std::vector<std::optional<CellMap>> maps;
    std::vector<Ends> wanted;
    for (const Face& face : faces) {
      maps.push_back(face.size() == 4 && is_uniform(elements_.element_at(edge_of(face, 0)))
                         ? map_onto(elements_, old_.nodes, face)
                         : std::nullopt);
      for (std::size_t k = 0; k < face.size() && !maps.back(); ++k) {
        wanted.push_back(edge_of(face, k));
      }
    }
    const Gluing gluing(old_);
    const auto twin_of = [&](Ends edge) -> std::optional<Ends> {
      const Index side = elements_.halves(elements_.has_edge(edge) ? edge : reversed(edge))[0];
      const Index twin = gluing.partner[side];
      return twin == old_.opposite[side] ? std::nullopt
                                         : std::optional(elements_.edge_holding(twin));
    };
    for (const auto& [from, to] : edges_to_halve(faces, wanted, twin_of)) {
      halved_.insert(std::minmax(from, to));
    }
    for (std::size_t i = 0; i < faces.size(); ++i) {
      if (const std::optional<CellMap>& map = maps[i]) {
        add_quad(faces[i], *map);
      } else {
        keep_cells(faces[i]);
      }
    }
    renumber_tags();
    mesh_.connect();
    return std::move(mesh_);
  }

 private:
  /// Whether all cells of the element have the same tags, as do the two halves of each of its
  /// edges.
  bool is_uniform(Index element) const {
    for (int k = 0; k < elements_.corner_count(element); ++k) {
      const Index cell = elements_.cell(element, k);
      const Index next = elements_.cell(element, k + 1);
      if (regions_[cell] != regions_[next] || lines_[side_index(cell, 1)] != 0 ||
          lines_[side_index(cell, 2)] != lines_[side_index(next, 0)]) {
        return false;
      }
    }
    return true;
  }

  std::vector<Face> find_faces() const {
    std::vector<std::array<Index, 3>> triangles;
    std::vector<Face> others;
    for (Index element = 0; element < elements_.count(); ++element) {
      const Face face = elements_.face(element);
      face.size() == 3 && is_uniform(element) ? triangles.push_back({face[0], face[1], face[2]})
                                              : others.push_back(face);
    }
    const auto angle = [&](Index before, Index corner, Index after) {
      const auto leaving = [&](Index to, bool is_forwards) {
        const Index side =
            is_forwards ? elements_.halves({corner, to})[0] : elements_.halves({to, corner})[1];
        return old_.cells[side / 4].map.along_side(side % 4, 0);
      };
      const Point a = leaving(after, true);
      const Point b = leaving(before, false);
      return std::numbers::pi - std::atan2(cross(a, b), -scalar_product(a, b));
    };
    const auto is_constrained = [&](Ends edge) {
      const Index side = elements_.halves(edge)[0];
      const Index own = side / 4;
      const Index other = old_.opposite[side] / 4;
      return lines_[side] != 0 || regions_[own] != regions_[other] || kinds_[own] != kinds_[other];
    };
    std::vector<Face> faces = paired(triangles, angle, is_constrained, true);
    faces.insert(faces.end(), others.begin(), others.end());
    return faces;
  }

  std::set<Index> elements_of(const Face& face) const {
    std::set<Index> elements;
    for (std::size_t k = 0; k < face.size(); ++k) {
      elements.insert(elements_.element_at(edge_of(face, k)));
    }
    return elements;
  }

  void keep_cells(const Face& face) {
    for (const Index element : elements_of(face)) {
      for (int k = 0; k < elements_.corner_count(element); ++k) {
        const Index cell = elements_.cell(element, k);
        const auto index = static_cast<Index>(mesh_.cells.size());
        mesh_.cells.push_back(old_.cells[cell]);
        new_cells_[cell] = {index, index + 1};
        for (int side = 0; side < 4; ++side) {
          new_sides_[side_index(cell, side)] = side_index(index, side);
        }
      }
    }
  }

  /// Adds the quadrilateral as one cell, or as two or four if its edges are halved.
  void add_quad(const Face& quad, const CellMap& map) {
    const auto is_halved = [&](int k) {
      return halved_.contains(std::minmax(quad[k], quad[k + 1]));
    };
    const auto middle = [&](int k) {
      return old_.cells[elements_.halves(edge_of(quad, k))[0] / 4].nodes[1];
    };
    const int nx = is_halved(0) ? 2 : 1;
    const int ny = is_halved(1) ? 2 : 1;
    const std::array grid{
        quad[0],   middle(0), quad[1],   middle(3), static_cast<Index>(mesh_.nodes.size()),
        middle(1), quad[3],   middle(2), quad[2]};
    if (nx * ny == 4) mesh_.nodes.push_back(map.centre());
    const auto first = static_cast<Index>(mesh_.cells.size());
    for (int k = 0; k < nx * ny; ++k) {
      const int i = k % nx;
      const int j = k / nx;
      const Index* node = &grid[i + 3 * j];
      mesh_.add_cell({node[0], node[2 / nx], node[6 / ny], node[2 / nx + 6 / ny]});
      mesh_.cells.back().label = old_.cells[elements_.halves(edge_of(quad, 0))[0] / 4].label;
      if (map.is_curved()) {
        mesh_.cells.back().map =
            nx * ny == 1 ? map
                         : map.window({1. * i / nx, 1. * j / ny}, {(i + 1.) / nx, (j + 1.) / ny});
      }
    }
    const std::array at_corners{first, first + nx - 1, first + nx * ny - 1, first + nx * (ny - 1)};
    constexpr std::array sides{2, 1, 3, 0};
    for (int k = 0; k < 4; ++k) {
      const std::array<Index, 2> halves = elements_.halves(edge_of(quad, k));
      for (int half = 0; half < 2; ++half) {
        new_sides_[halves[half]] = side_index(at_corners[(k + half) % 4], sides[k]);
      }
    }
    new_cells_[elements_.halves(edge_of(quad, 0))[0] / 4] = {first, first + nx * ny};
  }

  void renumber_tags() {
    for (Tag& tag : mesh_.tags) {
      if (tag.kind == Tag::Kind::points) continue;
      std::set<Index> members;
      for (const Index member : tag.members) {
        const auto [first, last] = tag.kind == Tag::Kind::region
                                       ? new_cells_[member]
                                       : std::array{new_sides_[member], new_sides_[member] + 1};
        for (Index i = first; i < last; ++i) members.insert(i);
      }
      tag.members.assign(members.begin(), members.end());
    }
    std::set<std::array<Index, 2>> pairs;
    for (const auto& [a, b] : old_.periodic_sides) pairs.insert({new_sides_[a], new_sides_[b]});
    mesh_.periodic_sides.assign(pairs.begin(), pairs.end());
  }

  const CoarseMesh& old_;
  const FileElements& elements_;
  std::vector<std::uint64_t> kinds_;
  /// Hashes of the tags on each old cell and, in `lines_`, on each old side.
  std::vector<std::uint64_t> regions_ = std::vector<std::uint64_t>(kinds_.size());
  std::vector<std::uint64_t> lines_;
  std::set<Ends> halved_;
  CoarseMesh mesh_;
  std::vector<Index> new_sides_;
  // The range of new cells, stored at one old cell of each face.
  std::vector<std::array<Index, 2>> new_cells_;
};

}  // namespace

std::optional<CoarseMesh> with_triangles_paired(const CoarseMesh& mesh,
                                                std::vector<std::uint64_t> kinds) {
  const auto names_inserted_node = [&](const Tag& tag) {
    return tag.kind == Tag::Kind::points && !tag.members.empty() &&
           tag.members.back() >= mesh.first_inserted_node;
  };
  if (mesh.first_inserted_node >= std::ssize(mesh.nodes) ||
      std::ranges::any_of(mesh.tags, names_inserted_node)) {
    return std::nullopt;
  }
  const FileElements elements(mesh);
  if (!elements.are_intact()) return std::nullopt;
  return MeshMerger(mesh, elements, std::move(kinds)).run();
}

}  // namespace pudwr::detail
