#include "mesh/coarse_mesh.hpp"

#include <algorithm>
#include <set>

#include "mesh/limits.hpp"
#include "mesh/shapes/outline.hpp"
#include "mesh/text.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// Whether a counterclockwise walk round the cell takes this side from its smaller node number.
bool ascends(const CoarseMesh& mesh, Index side) {
  const auto [from, to] = mesh.nodes_of_side(side);
  return (from < to) == is_walked_forwards(side);
}

void find_neighbours(CoarseMesh& mesh) {
  std::vector<std::pair<std::pair<Index, Index>, Index>> sides;
  for (Index side = 0; side < 4 * std::ssize(mesh.cells); ++side) {
    const auto [from, to] = mesh.nodes_of_side(side);
    sides.emplace_back(std::minmax(from, to), side);
  }
  std::sort(sides.begin(), sides.end());
  mesh.opposite.assign(sides.size(), no_index);
  for (std::size_t i = 1; i < sides.size(); ++i) {
    if (sides[i].first != sides[i - 1].first) continue;
    const Index a = sides[i - 1].second;
    const Index b = sides[i].second;
    if (!mesh.on_boundary(a) || ascends(mesh, a) == ascends(mesh, b)) {
      throw InputError(mesh.describe_cell(b / 4) + " and " + mesh.describe_cell(a / 4) +
                       " overlap: one is inverted, or two surfaces cover the same ground. "
                       "Mesh the domain again, with smaller cells there");
    }
    mesh.opposite[a] = b;
    mesh.opposite[b] = a;
  }
}

/// Either among the points, or among all other tags.
std::vector<const Tag*> tags_called(const CoarseMesh& mesh, const std::string& name, bool points) {
  static const std::set<std::string> keywords{"boundary", "bottom", "right", "top", "left"};
  std::vector<const Tag*> found;
  for (const Tag& tag : mesh.tags) {
    if ((tag.kind == Tag::Kind::points) != points) continue;
    if (!name.empty() && (tag.name == name || tag.number == name)) found.push_back(&tag);
  }
  const std::string lower = lower_case(name);
  const bool is_keyword =
      keywords.contains(lower) || (mesh.outline && !mesh.outline->sides_called(lower).empty());
  return found.empty() && lower != name && is_keyword ? tags_called(mesh, lower, points) : found;
}

std::string describe_kind(Tag::Kind kind) {
  if (kind == Tag::Kind::lines) return "a part of the boundary";
  return kind == Tag::Kind::region ? "a region" : "a point";
}

}  // namespace

void check_cell_count(double cells) {
  if (cells <= max_first_level_cells) return;
  throw InputError("the first mesh would have " + to_text(cells, 3) + " cells; the limit is " +
                   std::to_string(max_first_level_cells) + ". Start coarse: pudwr refines it");
}

std::array<Index, 2> CoarseMesh::nodes_of_side(Index side) const {
  const auto [from, to] = side_corners[side % 4];
  return {cells[side / 4].nodes[from], cells[side / 4].nodes[to]};
}

BoundingBox CoarseMesh::bounds() const {
  BoundingBox box;
  for (const CoarseCell& cell : cells) {
    for (const Point corner : cell.map.corners()) box.add(corner);
  }
  return box;
}

std::string CoarseMesh::describe_cell(Index cell) const {
  return "cell " + std::to_string(cells[cell].label) + " near " + to_text(cells[cell].map.centre());
}

void CoarseMesh::add_cell(const std::array<Index, 4>& corners) {
  const auto [a, b, c, d] = corners;
  cells.push_back(
      {corners, CellMap({nodes[a], nodes[b], nodes[c], nodes[d]}), std::ssize(cells) + 1});
}

std::vector<bool> CoarseMesh::used_nodes() const {
  std::vector<bool> used(nodes.size());
  for (const CoarseCell& cell : cells) {
    for (const Index node : cell.nodes) used[node] = true;
  }
  return used;
}

void CoarseMesh::check_shape(Index cell) const {
  const CellMap& map = cells[cell].map;
  for (const Point corner : map.corners()) {
    if (!(length(corner) < max_coordinate)) {
      throw InputError("a corner at " + to_text(corner) + " is beyond the limit of 1e50");
    }
  }
  if (map.is_valid()) return;
  throw InputError(describe_cell(cell) +
                   (map.is_curved() ? " is turned inside out by its curved sides"
                                    : " is not convex, or has no area") +
                   ". Move its corners, or mesh the domain again with smaller cells or triangles");
}

void CoarseMesh::connect() {
  if (cells.empty()) throw InputError("the mesh has no cells");
  for (Index cell = 0; cell < std::ssize(cells); ++cell) check_shape(cell);
  find_neighbours(*this);

  Tag whole{Tag::Kind::lines, "boundary", "", {}};
  for (Index side = 0; side < std::ssize(opposite); ++side) {
    if (on_boundary(side)) whole.members.push_back(side);
  }
  std::erase_if(tags, [](const Tag& t) { return t.name == "boundary" && t.number.empty(); });
  for (Tag& group : tags) {
    if (group.name != "boundary") continue;
    group.name.clear();
    if (group.kind == Tag::Kind::points) continue;
    if (group.kind == whole.kind && group.members == whole.members) continue;
    warnings.push_back(
        "'boundary' means the whole boundary; for the physical group of that name, "
        "write its number, " +
        group.number);
  }
  tags.insert(tags.begin(), whole);
}

int CoarseMesh::piece_count() const {
  int count = 0;
  std::vector<bool> seen(cells.size());
  for (Index first = 0; first < std::ssize(cells); ++first) {
    count += seen[first] ? 0 : 1;
    for (std::vector<Index> waiting{first}; !waiting.empty();) {
      const Index cell = waiting.back();
      waiting.pop_back();
      for (int side = 0; side < 4 && !seen[cell]; ++side) {
        if (!on_boundary(side_index(cell, side))) {
          waiting.push_back(opposite[side_index(cell, side)] / 4);
        }
      }
      seen[cell] = true;
    }
  }
  return count;
}

const Tag& CoarseMesh::tag(const std::string& name, std::optional<Tag::Kind> kind) const {
  std::vector<const Tag*> found = tags_called(*this, name, kind == Tag::Kind::points);
  if (found.empty()) found = tags_called(*this, name, kind != Tag::Kind::points);
  if (found.empty()) {
    std::vector<std::string> titles;
    for (const Tag& other : tags) titles.push_back(other.title());
    const std::string hint = suggest(name, titles);
    throw InputError("unknown tag " + quote(name) + hint +
                     (hint.ends_with('?') ? "" : lost_tags_note));
  }
  const Tag::Kind actual = found[0]->kind;
  if (kind) {
    std::erase_if(found, [&](const Tag* t) { return t->kind != *kind; });
    if (found.empty()) {
      throw InputError(quote(name) + " is " + describe_kind(actual) + ", not " +
                       describe_kind(*kind));
    }
  }
  if (found.size() > 1) {
    throw InputError("the tag " + quote(name) +
                     " stands for two physical groups; use a name or number that only one has");
  }
  if (found[0]->members.empty()) {
    const std::string what =
        found[0]->kind == Tag::Kind::points && lost_tags_note.empty()
            ? "vertex of the mesh. In Gmsh, embed an inner point: Point{1} In Surface{1};"
            : "cell or edge of the mesh";
    throw InputError("the tag " + quote(name) + " holds no " + what + lost_tags_note);
  }
  return *found[0];
}

const Tag& CoarseMesh::boundary_tag(const std::string& name) const {
  const Tag& lines = tag(name, Tag::Kind::lines);
  for (const Index side : lines.members) {
    if (on_boundary(side)) continue;
    throw InputError("the tag " + quote(name) + " holds a line inside the domain, at " +
                     describe_cell(side / 4) + "; only boundary edges can be used here");
  }
  return lines;
}

}  // namespace pudwr::detail
