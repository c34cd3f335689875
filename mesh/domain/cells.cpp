#include "mesh/domain/cells.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

class Partition {
 public:
  explicit Partition(std::size_t size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }
  Index root(Index member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }
  void join(Index a, Index b) { parent_[root(a)] = root(b); }

 private:
  std::vector<Index> parent_;
};

constexpr int crescent_order = 4;

void bend_side(CellMap& map, int side, const CurveSegment& segment) {
  if (!segment.is_curved()) return;
  map.bend(side, segment.is_series() ? Arc(segment.second, segment.height)
                                     : Arc(segment.first, segment.second, segment.angle));
}

/// The map of a counterclockwise quadrilateral with these sides.
CellMap map_within(const std::array<CurveSegment, 4>& sides) {
  CellMap map({sides[0].from, sides[1].from, sides[3].from, sides[2].from});
  const std::array<CurveSegment, 4> as_they_run{sides[3].part(1, 0), sides[1], sides[0],
                                                sides[2].part(1, 0)};
  for (int side = 0; side < 4; ++side) bend_side(map, side, as_they_run[side]);
  return map;
}

class CellBuilder {
 public:
  CellBuilder(const DomainLayout& layout, const std::vector<Face>& faces)
      : layout_(layout), plan_(layout.plan()) {
    mesh_.nodes = layout.nodes;
    // The slits that consist of a single edge. Each is halved, so that its two sides can get
    // separate middle nodes.
    std::vector<Ends> whole_slits;
    for (const Ends& ends : layout.constrained_edges()) {
      const Span& span = *layout.span(ends);
      if (plan_.is_slit(span.edge_side / 2) && span.from == 0 && span.to == 1) {
        whole_slits.push_back(ends);
      }
      note_edge_side(ends, span.edge_side);
    }
    for (const Ends& ends :
         edges_to_halve(faces, whole_slits, [&](Ends edge) { return layout.twin(edge); })) {
      const Index middle = middles_[ends] = middles_[reversed(ends)] =
          add_node(layout.segment(ends).at(0.5));
      if (const Span* span = layout.span(ends)) {
        note_edge_side({ends.first, middle}, span->edge_side);
        note_edge_side({middle, ends.second}, span->edge_side);
      }
    }
  }

  /// Adds the cells of a face. Returns whether they are valid.
  bool add(const Face& face, Index edge_side) {
    const auto first = std::ssize(mesh_.cells);
    face.size() == 3 ? add_triangle(face) : add_quadrilateral(face);
    cell_edge_sides_.resize(mesh_.cells.size(), edge_side);
    return std::all_of(mesh_.cells.begin() + first, mesh_.cells.end(),
                       [](const CoarseCell& cell) { return cell.map.is_valid(); });
  }

  CoarseMesh finish(const shapes::Domain& domain) {
    add_tags(domain);
    mesh_.error_of_geometry = error_of_geometry();
    separate_nodes();
    mesh_.connect();
    return std::move(mesh_);
  }

 private:
  void note_edge_side(Ends ends, Index edge_side) {
    edge_sides_[ends] = edge_side;
    edge_sides_[reversed(ends)] = edge_side ^ 1;
  }
  Index add_node(Point position) {
    mesh_.nodes.push_back(position);
    return static_cast<Index>(mesh_.nodes.size() - 1);
  }
  void add_cell(const std::array<Index, 4>& corners, CellMap map) {
    for (int k = 0; k < 4; ++k) map.move_corner(k, mesh_.nodes[corners[k]]);
    mesh_.cells.push_back({corners, std::move(map), std::ssize(mesh_.cells) + 1});
  }
  Index middle_of(const Face& face, std::size_t k) const {
    const auto found = middles_.find(edge_of(face, k));
    return found == middles_.end() ? no_index : found->second;
  }

  /// Splits a triangle with two curved sides into three cells. Straight inner edges could run
  /// outside such a crescent, so the cells interpolate the ruled surface between the two arcs.
  void add_crescent(const Face& face) {
    const CurveSegment first = layout_.segment({face[0], face[1]});
    const CurveSegment second = layout_.segment({face[0], face[2]});
    const auto ruled = [&](Point shares) {
      const double along = shares.x + shares.y;
      return along > 0 ? first.at(along) + shares.y / along * (second.at(along) - first.at(along))
                       : first.from;
    };
    constexpr std::array<Point, 3> corners{{{0, 0}, {1, 0}, {0, 1}}};
    constexpr Point third{1. / 3, 1. / 3};
    const Index centre = add_node(ruled(third));
    for (std::size_t k = 0; k < 3; ++k) {
      const CellMap shares({corners[k], 0.5 * (corners[k] + corners[(k + 1) % 3]),
                            0.5 * (corners[k] + corners[(k + 2) % 3]), third});
      std::vector<Point> nodes;
      for (int j = 0; j <= crescent_order; ++j) {
        for (int i = 0; i <= crescent_order; ++i) {
          nodes.push_back(
              ruled(shares({1. * i / crescent_order, 1. * j / crescent_order}).position));
        }
      }
      CellMap map = CellMap::interpolating(crescent_order, nodes);
      bend_side(map, 2, layout_.segment({face[k], face[(k + 1) % 3]}).part(0, 0.5));
      bend_side(map, 0, layout_.segment({face[k], face[(k + 2) % 3]}).part(0, 0.5));
      add_cell({face[k], middle_of(face, k), middle_of(face, k + 2), centre}, map);
    }
  }

  void add_triangle(const Face& face) {
    for (std::size_t k = 0; k < 3; ++k) {
      const auto is_curved = [&](std::size_t side) {
        return layout_.segment(edge_of(face, side)).is_curved();
      };
      if (is_curved(k) && is_curved(k + 2) && !is_curved(k + 1)) {
        return add_crescent({face[k], face[(k + 1) % 3], face[(k + 2) % 3]});
      }
    }
    const auto middle = [&](std::size_t k) { return mesh_.nodes[middle_of(face, k)]; };
    const Point inner = middle(0) + 1. / 3 * ((middle(1) - middle(0)) + (middle(2) - middle(0)));
    const Index centre = add_node(inner);
    for (std::size_t k = 0; k < 3; ++k) {
      add_cell({face[k], middle_of(face, k), middle_of(face, k + 2), centre},
               map_within({layout_.segment(edge_of(face, k)).part(0, 0.5),
                           CurveSegment{middle(k), inner}, CurveSegment{inner, middle(k + 2)},
                           layout_.segment(edge_of(face, k + 2)).part(0.5, 1)}));
    }
  }

  /// Adds a quadrilateral as one, two or four cells. They are restrictions of one map, so that in a
  /// thin curved strip the inner edges curve with it.
  void add_quadrilateral(const Face& face) {
    const auto side = [&](std::size_t k) { return layout_.segment(edge_of(face, k)); };
    const CellMap whole = map_within({side(0), side(1), side(2), side(3)});
    const int step_x = middle_of(face, 0) == no_index ? 2 : 1;
    const int step_y = middle_of(face, 1) == no_index ? 2 : 1;
    const Index centre = step_x + step_y == 2 ? add_node(whole.centre()) : no_index;
    const std::array grid{face[0], middle_of(face, 0), face[1], middle_of(face, 3),
                          centre,  middle_of(face, 1), face[3], middle_of(face, 2),
                          face[2]};
    for (int j = 0; j < 2; j += step_y) {
      for (int i = 0; i < 2; i += step_x) {
        const int low = 3 * j + i;
        add_cell({grid[low], grid[low + step_x], grid[low + 3 * step_y],
                  grid[low + 3 * step_y + step_x]},
                 whole.part({i / 2., j / 2.}, {(i + step_x) / 2., (j + step_y) / 2.}));
      }
    }
  }

  Ends walked_ends(Index side) const {
    const auto [from, to] = mesh_.nodes_of_side(side);
    return is_walked_forwards(side) ? Ends{from, to} : Ends{to, from};
  }

  void add_tags(const shapes::Domain& domain) {
    std::vector<std::vector<Index>> sides_on(2 * plan_.edges.size());
    std::vector<std::vector<Index>> cells_in(domain.named.size() + 1);
    for (Index side = 0; side < 4 * std::ssize(mesh_.cells); ++side) {
      if (const auto edge_side = edge_sides_.find(walked_ends(side));
          edge_side != edge_sides_.end()) {
        sides_on[edge_side->second].push_back(side);
      }
    }
    for (Index cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
      for (const Index figure : plan_.covers(cell_edge_sides_[cell])) {
        cells_in[figure].push_back(cell);
      }
    }
    std::vector<Tag> lines;
    for (const DomainPlan::Line& line : plan_.lines) {
      std::vector<Index>& sides =
          lines.emplace_back(Tag{Tag::Kind::lines, line.name, "", {}}).members;
      for (const Index edge_side : line.edge_sides) {
        sides.insert(sides.end(), sides_on[edge_side].begin(), sides_on[edge_side].end());
      }
      std::sort(sides.begin(), sides.end());
      sides.erase(std::unique(sides.begin(), sides.end()), sides.end());
    }
    for (std::size_t i = 0; i < domain.named.size(); ++i) {
      const std::string& name = domain.named[i].first;
      if (!domain.is_used(name)) continue;
      mesh_.tags.push_back(
          cells_in[i + 1].empty()
              ? Tag{Tag::Kind::lines, name, "",
                    std::ranges::find(lines, name + ".outline", &Tag::name)->members}
              : Tag{Tag::Kind::region, name, "", cells_in[i + 1]});
    }
    mesh_.tags.insert(mesh_.tags.end(), lines.begin(), lines.end());
  }

  /// The largest relative error in the area of a subdomain, caused by fitted sides that deviate
  /// from their true curves.
  double error_of_geometry() const {
    Partition faces(mesh_.cells.size());
    std::map<Ends, Index> left_of;
    for (Index side = 0; side < 4 * std::ssize(mesh_.cells); ++side) {
      const Ends ends = walked_ends(side);
      left_of[ends] = side / 4;
      if (!edge_sides_.contains(ends) && left_of.contains(reversed(ends))) {
        faces.join(side / 4, left_of.at(reversed(ends)));
      }
    }
    std::vector<double> areas(mesh_.cells.size());
    std::vector<double> missed(mesh_.cells.size());
    for (const auto& [ends, cell] : left_of) {
      const MappedPoint centre = mesh_.cells[cell].map({0.5, 0.5});
      areas[faces.root(cell)] += cross(centre.d_xi, centre.d_eta) / 4;
      if (!edge_sides_.contains(ends)) continue;
      missed[faces.root(cell)] += plan_.edges[edge_sides_.at(ends) / 2].segment.miss *
                                  length(mesh_.nodes[ends.second] - mesh_.nodes[ends.first]);
    }
    double largest = 0;
    for (std::size_t face = 0; face < areas.size(); ++face) {
      if (missed[face] > 0) largest = std::max(largest, missed[face] / areas[face]);
    }
    return largest;
  }

  /// Duplicates nodes so that cells share one only if they are connected around it. Cells on
  /// opposite sides of a slit get separate nodes, and so do those where a hole touches a side.
  void separate_nodes() {
    const auto count = static_cast<Index>(mesh_.cells.size());
    Partition fans(mesh_.cells.size() * 4);
    Partition pieces(mesh_.cells.size());
    const auto corner_at = [&](Index cell, Index node) {
      return 4 * cell + static_cast<Index>(std::ranges::find(mesh_.cells[cell].nodes, node) -
                                           mesh_.cells[cell].nodes.begin());
    };
    std::map<Ends, Index> left_of;
    for (Index side = 0; side < 4 * count; ++side) left_of[walked_ends(side)] = side / 4;
    for (const auto& [ends, cell] : left_of) {
      const auto other = left_of.find(reversed(ends));
      if (other == left_of.end()) continue;
      pieces.join(cell, other->second);
      if (edge_sides_.contains(ends) && plan_.is_slit(edge_sides_.at(ends) / 2)) continue;
      fans.join(corner_at(cell, ends.first), corner_at(other->second, ends.first));
    }
    std::vector<Index> piece_at(mesh_.nodes.size(), no_index);
    std::vector<Index> number(mesh_.cells.size() * 4, no_index);
    std::vector<Point> nodes;
    for (Index corner = 0; corner < 4 * count; ++corner) {
      Index& node = mesh_.cells[corner / 4].nodes[corner % 4];
      if (piece_at[node] != no_index && piece_at[node] != pieces.root(corner / 4)) {
        throw InputError(
            "a part of the domain touches the rest in one point only, at " +
            to_text(mesh_.nodes[node]) +
            ", through which nothing can pass. Let the parts overlap, or move them apart");
      }
      piece_at[node] = pieces.root(corner / 4);
      if (number[fans.root(corner)] == no_index) {
        number[fans.root(corner)] = static_cast<Index>(nodes.size());
        nodes.push_back(mesh_.nodes[node]);
      }
      node = number[fans.root(corner)];
    }
    mesh_.nodes = std::move(nodes);
  }

  const DomainLayout& layout_;
  const DomainPlan& plan_;
  CoarseMesh mesh_;
  std::map<Ends, Index> middles_;
  std::map<Ends, Index> edge_sides_;
  std::vector<Index> cell_edge_sides_;
};

}  // namespace

DomainCells cells_of(const DomainLayout& layout, const std::vector<Face>& faces,
                     const shapes::Domain& domain) {
  const std::vector<Index> edge_sides = layout.edge_sides_of(faces);
  std::vector<Face> inner;
  std::vector<Index> inner_edge_sides;
  for (std::size_t i = 0; i < faces.size(); ++i) {
    if (edge_sides[i] == no_index || !layout.plan().is_inside(edge_sides[i])) continue;
    inner.push_back(faces[i]);
    inner_edge_sides.push_back(edge_sides[i]);
  }
  CellBuilder builder(layout, inner);
  DomainCells result;
  for (std::size_t i = 0; i < inner.size(); ++i) {
    if (!builder.add(inner[i], inner_edge_sides[i])) result.folded.push_back(inner[i]);
  }
  if (result.folded.empty()) result.mesh = builder.finish(domain);
  return result;
}

}  // namespace pudwr::detail
