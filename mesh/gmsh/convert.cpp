// From Gmsh's elements to counterclockwise quadrilaterals with tags.
#include <algorithm>
#include <set>

#include "mesh/gmsh/gmsh.hpp"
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

void make_counterclockwise(GmshElement& cell, const std::vector<Point>& nodes) {
  const int n = cell.corner_count;
  const auto corner = [&](int i) { return nodes[cell.nodes[i % n]]; };
  if (cross(corner(2) - corner(0), corner(3) - corner(1)) >= 0) return;
  const auto first = cell.nodes.begin();
  std::reverse(first + 1, first + n);
  if (std::ssize(cell.nodes) > n) std::reverse(first + n, first + n + n);
}

/// The element's own map from its reference cell, the unit square or the unit triangle.
class ElementShape {
 public:
  ElementShape(const GmshElement& element, const std::vector<Point>& nodes)
      : n_(element.corner_count) {
    for (int i = 0; i < n_; ++i) corners_[i] = nodes[element.nodes[i]];
    Point centre;  // where an 8-node cell has it
    for (int i = 0; i < n_; ++i) {
      middles_[i] = std::ssize(element.nodes) > n_ ? nodes[element.nodes[n_ + i]]
                                                   : 0.5 * (corners_[i] + corners_[(i + 1) % n_]);
      centre = centre + 0.5 * middles_[i] - 0.25 * corners_[i];
    }
    if (n_ == 3) return;
    if (element.nodes.size() == 9) centre = nodes[element.nodes[8]];
    square_ = CellMap::biquadratic({corners_[0], middles_[0], corners_[1], middles_[3], centre,
                                    middles_[1], corners_[3], middles_[2], corners_[2]});
  }

  const CellMap& square() const { return square_; }

  Point operator()(Point reference) const {
    if (n_ == 4) return square_(reference).position;
    const std::array barycentric{1 - reference.x - reference.y, reference.x, reference.y};
    Point position = corners_[0];
    for (int i = 0; i < 3; ++i) {
      const double b = barycentric[i];
      position = position + b * (2 * b - 1) * (corners_[i] - corners_[0]) +
                 4 * b * barycentric[(i + 1) % 3] * (middles_[i] - corners_[0]);
    }
    return position;
  }

  /// The quadrilateral between a corner, the middles of its two sides, and the centre.
  CellMap part_at(int corner) const {
    constexpr std::array<Point, 4> square{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
    const auto vertex = [&](int i) { return square[n_ == 3 && i % 3 == 2 ? 3 : i % n_]; };
    const CellMap part({vertex(corner), 0.5 * (vertex(corner) + vertex(corner + 1)),
                        0.5 * (vertex(corner) + vertex(corner + n_ - 1)),
                        n_ == 3 ? Point{1. / 3, 1. / 3} : Point{0.5, 0.5}});
    std::array<Point, 9> grid;
    for (int j = 0; j < 3; ++j) {
      for (int i = 0; i < 3; ++i) grid[3 * j + i] = (*this)(part({i / 2., j / 2.}).position);
    }
    return CellMap::biquadratic(grid);
  }

 private:
  int n_;
  std::array<Point, 4> corners_;
  std::array<Point, 4> middles_;
  CellMap square_;
};

class Conversion {
 public:
  explicit Conversion(GmshFile& file) : file_(file) { mesh_.nodes = file.nodes; }

  CoarseMesh run() {
    // A triangle becomes three quadrilaterals; quadrilaterals must then split too, to match.
    const bool split = std::any_of(file_.cells.begin(), file_.cells.end(),
                                   [](const GmshElement& cell) { return cell.corner_count == 3; });
    check_cell_count(static_cast<double>(file_.cells.size()) * (split ? 4 : 1));
    mesh_.first_inserted_node = static_cast<Index>(mesh_.nodes.size());
    for (GmshElement& cell : file_.cells) {
      make_counterclockwise(cell, file_.nodes);
      const ElementShape shape(cell, file_.nodes);
      if (split) {
        add_parts(cell, shape);
      } else {
        add_cell(cell, {cell.nodes[0], cell.nodes[1], cell.nodes[3], cell.nodes[2]},
                 shape.square());
      }
    }
    tag_lines();
    collect_tags();
    if (file_.periodic) {
      mesh_.warnings.emplace_back(
          "the mesh's $Periodic section is not applied: its sides are ordinary boundaries");
    }
    mesh_.connect();
    if (const int pieces = mesh_.piece_count(); pieces > 1) {
      mesh_.warnings.push_back(
          "the mesh falls into " + std::to_string(pieces) +
          " pieces that share no edge. If its surfaces should be joined, add 'Coherence;' in Gmsh");
    }
    return std::move(mesh_);
  }

 private:
  void add_cell(const GmshElement& element, const std::array<Index, 4>& nodes, const CellMap& map) {
    for (const int group : element.groups) {
      members_[{2, group}].insert(static_cast<Index>(mesh_.cells.size()));
    }
    mesh_.cells.push_back({nodes, map, element.label});
  }

  Index add_node(Point position) {
    mesh_.nodes.push_back(position);
    return static_cast<Index>(mesh_.nodes.size() - 1);
  }

  Index middle_node(Index from, Index to, Point position) {
    const auto [entry, is_new] = middles_.emplace(std::minmax(from, to), no_index);
    if (is_new) entry->second = add_node(position);
    return entry->second;
  }

  void add_parts(const GmshElement& cell, const ElementShape& shape) {
    const int n = cell.corner_count;
    Index centre = no_index;
    for (int corner = 0; corner < n; ++corner) {
      const CellMap map = shape.part_at(corner);
      if (corner == 0) centre = add_node(map.corners()[3]);
      const Index own = cell.nodes[corner];
      add_cell(cell,
               {own, middle_node(own, cell.nodes[(corner + 1) % n], map.corners()[1]),
                middle_node(own, cell.nodes[(corner + n - 1) % n], map.corners()[2]), centre},
               map);
    }
  }

  void tag_lines() {
    std::map<NodePair, std::set<int>> groups_of_line;
    for (const GmshElement& line : file_.lines) {
      const auto add = [&](Index from, Index to) {
        groups_of_line[std::minmax(from, to)].insert(line.groups.begin(), line.groups.end());
      };
      const auto middle = middles_.find(std::minmax(line.nodes[0], line.nodes[1]));
      if (middle == middles_.end()) {
        add(line.nodes[0], line.nodes[1]);
      } else {
        add(line.nodes[0], middle->second);
        add(middle->second, line.nodes[1]);
      }
    }
    for (Index side = 0; side < 4 * std::ssize(mesh_.cells); ++side) {
      const auto [from, to] = mesh_.nodes_of_side(side);
      const auto line = groups_of_line.find(std::minmax(from, to));
      if (line == groups_of_line.end()) continue;
      for (const int group : line->second) members_[{1, group}].insert(side);
    }
  }

  void collect_tags() {
    for (const auto& [group, name] : file_.group_names) {
      if (group.first == 1 || group.first == 2) members_[group];  // a named group may be empty
    }
    for (const auto& [group, members] : members_) {
      mesh_.tags.push_back({group.first == 2 ? Tag::Kind::region : Tag::Kind::lines,
                            file_.group_names[group],
                            std::to_string(group.second),
                            {members.begin(), members.end()}});
    }
  }

  GmshFile& file_;
  CoarseMesh mesh_;
  std::map<NodePair, Index> middles_;
  std::map<std::pair<int, int>, std::set<Index>> members_;  // by dimension and number
};

}  // namespace

CoarseMesh to_coarse_mesh(GmshFile file) {
  if (file.cells.empty()) {
    throw InputError(
        "the file has no triangles or quadrilaterals. Mesh with gmsh -2; with physical "
        "groups, Gmsh saves only the surfaces that are in a Physical Surface");
  }
  merge_repeated_cells(file.cells);
  return Conversion(file).run();
}

}  // namespace pudwr::detail
