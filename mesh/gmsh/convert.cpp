// From Gmsh's elements to counterclockwise quadrilaterals with tags.
#include <algorithm>
#include <set>
#include <span>
#include <tuple>

#include "mesh/editing/limits.hpp"
#include "mesh/editing/overlap.hpp"
#include "mesh/gmsh/element_shape.hpp"
#include "mesh/gmsh/gmsh.hpp"
#include "mesh/shapes/faces.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

using NodePair = std::pair<Index, Index>;

/// Format 2.2 repeats an element for each physical group it is in.
void merge_repeated_cells(std::vector<GmshElement>& cells) {
  std::map<std::vector<Index>, std::size_t> seen;
  std::vector<GmshElement> merged;
  for (GmshElement& cell : cells) {
    std::vector<Index> key = cell.nodes;
    std::sort(key.begin(), key.end());
    if (std::adjacent_find(key.begin(), key.end()) != key.end()) {
      throw InputError("cell " + std::to_string(cell.label) +
                       " uses a node twice; mesh the domain again");
    }
    const auto [known, is_new] = seen.emplace(std::move(key), merged.size());
    if (is_new) {
      merged.push_back(std::move(cell));
    } else {
      std::vector<int>& groups = merged[known->second].groups;
      groups.insert(groups.end(), cell.groups.begin(), cell.groups.end());
    }
  }
  cells = std::move(merged);
}

/// Above this many cells, the cells are reordered. Gmsh lists neighbouring cells far apart, and the
/// cache misses would halve the speed.
constexpr std::size_t cached_cells = 2000;

/// Orders the cells by recursive coordinate bisection.
void bring_neighbours_together(std::span<GmshElement> cells, const std::vector<Point>& nodes) {
  if (cells.size() < 2) return;
  const auto extent = [&](double Point::*axis) {
    const auto along = [&](const GmshElement& cell) { return nodes[cell.nodes[0]].*axis; };
    const auto [least, most] = std::ranges::minmax_element(cells, {}, along);
    return along(*most) - along(*least);
  };
  double Point::*const axis = extent(&Point::x) >= extent(&Point::y) ? &Point::x : &Point::y;
  const std::size_t half = cells.size() / 2;
  std::nth_element(cells.begin(), cells.begin() + std::ssize(cells) / 2, cells.end(),
                   [&](const GmshElement& a, const GmshElement& b) {
                     return std::tie(nodes[a.nodes[0]].*axis, a.nodes) <
                            std::tie(nodes[b.nodes[0]].*axis, b.nodes);
                   });
  bring_neighbours_together(cells.first(half), nodes);
  bring_neighbours_together(cells.subspan(half), nodes);
}

class Conversion {
 public:
  explicit Conversion(GmshFile& file) : file_(file) { mesh_.nodes = file.nodes; }

  CoarseMesh run() {
    // A triangle becomes three quadrilaterals; quadrilaterals must then split too, to match.
    const bool split = std::any_of(file_.cells.begin(), file_.cells.end(),
                                   [](const GmshElement& cell) { return cell.corner_count == 3; });
    check_cell_count(static_cast<double>(file_.cells.size()) * (split ? 4 : 1));
    mesh_.first_inserted_node = static_cast<Index>(mesh_.nodes.size());
    for (const GmshElement& cell : file_.cells) {
      const ElementShape shape(cell, file_.nodes);
      if (split) {
        add_parts(cell, shape);
      } else {
        add_cell(cell, {shape.corner(0), shape.corner(1), shape.corner(3), shape.corner(2)},
                 shape.whole());
      }
    }
    tag_lines();
    tag_points();
    explain_lost_tags();
    collect_tags();
    mesh_.warnings = file_.warnings;
    mesh_.connect();
    refuse_overlap(mesh_);
    return std::move(mesh_);
  }

 private:
  void add_cell(const GmshElement& element, const std::array<Index, 4>& nodes, const CellMap& map) {
    for (const int group : element.groups) {
      std::set<Index>& members = members_[{2, group}];
      members.insert(members.end(), static_cast<Index>(mesh_.cells.size()));
    }
    mesh_.cells.push_back({nodes, map, element.label});
  }

  Index add_node(Point position) {
    mesh_.nodes.push_back(position);
    return static_cast<Index>(mesh_.nodes.size() - 1);
  }

  Index middle_node(Index from, Index to, Point position) {
    if (const Index* known = middles_.find(std::minmax(from, to))) return *known;
    const Index middle = add_node(position);
    middles_.set(std::minmax(from, to), middle);
    return middle;
  }

  void add_parts(const GmshElement& cell, const ElementShape& shape) {
    const int n = cell.corner_count;
    Index centre = no_index;
    for (int corner = 0; corner < n; ++corner) {
      const CellMap map = shape.part_at(corner);
      if (corner == 0) centre = add_node(map.corners()[3]);
      const Index own = shape.corner(corner);
      add_cell(cell,
               {own, middle_node(own, shape.corner(corner + 1), map.corners()[1]),
                middle_node(own, shape.corner(corner + n - 1), map.corners()[2]), centre},
               map);
    }
  }

  void tag_lines() {
    std::map<NodePair, std::set<int>> groups_of_line;
    for (const GmshElement& line : file_.lines) {
      const auto add = [&](Index from, Index to) {
        groups_of_line[std::minmax(from, to)].insert(line.groups.begin(), line.groups.end());
      };
      const Index* middle = middles_.find(std::minmax(line.nodes[0], line.nodes[1]));
      if (middle == nullptr) {
        add(line.nodes[0], line.nodes[1]);
      } else {
        add(line.nodes[0], *middle);
        add(*middle, line.nodes[1]);
      }
    }
    for (Index side = 0; side < 4 * std::ssize(mesh_.cells); ++side) {
      const auto [from, to] = mesh_.nodes_of_side(side);
      const auto line = groups_of_line.find(std::minmax(from, to));
      if (line == groups_of_line.end()) continue;
      for (const int group : line->second) members_[{1, group}].insert(side);
    }
  }

  void tag_points() {
    const std::vector<bool> used = mesh_.used_nodes();
    for (const GmshElement& point : file_.points) {
      for (const int group : point.groups) {
        std::set<Index>& members = members_[{0, group}];  // empty for a circle's centre, say
        if (used[point.nodes[0]]) members.insert(point.nodes[0]);
      }
    }
  }

  void explain_lost_tags() {
    if (!members_.empty()) return;
    mesh_.lost_tags_note =
        std::string(". No element of the mesh file is in a physical group") +
        (file_.group_names.empty() ? ": define groups in Gmsh. Also, " : ", since ") +
        "Mesh.SaveAll (-save_all) drops them from format 2.2. Save without it, or with -format "
        "msh41";
  }

  void collect_tags() {
    constexpr std::array kinds{Tag::Kind::points, Tag::Kind::lines, Tag::Kind::region};
    for (const auto& [group, name] : file_.group_names) {
      if (group.first >= 0 && group.first <= 2) members_[group];  // a named group may be empty
    }
    for (const auto& [group, members] : members_) {
      mesh_.tags.push_back({kinds[group.first],
                            file_.group_names[group],
                            std::to_string(group.second),
                            {members.begin(), members.end()}});
    }
  }

  GmshFile& file_;
  CoarseMesh mesh_;
  EdgeMap<Index> middles_;
  /// The cells, sides or nodes of each physical group, by the group's dimension and number.
  std::map<std::pair<int, int>, std::set<Index>> members_;
};

}  // namespace

CoarseMesh to_coarse_mesh(GmshFile& file) {
  if (file.cells.empty()) {
    throw InputError(
        "the file has no triangles or quadrilaterals. Mesh with gmsh -2; with physical "
        "groups, Gmsh saves only the surfaces that are in a Physical Surface");
  }
  merge_repeated_cells(file.cells);
  if (file.cells.size() > cached_cells) bring_neighbours_together(file.cells, file.nodes);
  return Conversion(file).run();
}

}  // namespace pudwr::detail
