#include "mesh/domain/remeshing.hpp"

#include <map>

#include "mesh/domain/cells.hpp"
#include "mesh/domain/fitting.hpp"
#include "mesh/editing/limits.hpp"
#include "mesh/editing/periodic.hpp"
#include "mesh/geometry/cell_finder.hpp"
#include "mesh/shapes/outline.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// Lines closer than this fraction of the domain's size count as one. If two lines are farther
/// apart but within the mesher's tolerance, remeshing is given up, since the strip between them
/// would be lost.
constexpr double same_curve = 1e-13;

struct CannotRemesh {};

/// The sides that remeshing must preserve: the boundary, the tagged lines and the regions' borders.
struct Skeleton {
  Figure figure;
  std::vector<Index> sides;  // for each segment of `figure`, the mesh side on its left

  explicit Skeleton(const CoarseMesh& mesh) {
    std::vector<std::string> of_side(mesh.opposite.size());
    std::vector<std::string> of_cell(mesh.cells.size());
    for (std::size_t number = 0; number < mesh.tags.size(); ++number) {
      const Tag& tag = mesh.tags[number];
      if (tag.kind == Tag::Kind::points) continue;
      for (const Index member : tag.members) {
        (tag.kind == Tag::Kind::lines ? of_side : of_cell)[member] += std::to_string(number) + " ";
      }
    }
    const auto key_of = [&](Index side, int end) {
      const Point node =
          mesh.nodes[mesh.nodes_of_side(side)[is_walked_forwards(side) ? end : 1 - end]];
      return std::pair{node.x, node.y};
    };
    std::map<std::array<std::pair<double, double>, 2>, Index> boundary;
    for (Index side = 0; side < std::ssize(of_side); ++side) {
      if (mesh.on_boundary(side)) boundary[{key_of(side, 0), key_of(side, 1)}] = side;
    }
    for (Index side = 0; side < std::ssize(of_side); ++side) {
      Index other = mesh.opposite[side];
      Trace::Role role = other == no_index ? Trace::Role::border : Trace::Role::seam;
      if (const auto facing = boundary.find({key_of(side, 1), key_of(side, 0)});
          other == no_index && facing != boundary.end()) {
        other = facing->second;
        role = Trace::Role::slit;
      }
      if (other > side || (role == Trace::Role::seam && of_side[side].empty() &&
                           of_side[other].empty() && of_cell[side / 4] == of_cell[other / 4])) {
        continue;
      }
      // These names encode the tags on both sides, so that the mesher joins only edges with equal
      // tags.
      std::vector<std::string> names{of_side[side] + of_cell[side / 4]};
      if (other != no_index) names.push_back(of_side[other] + of_cell[other / 4]);
      std::ranges::sort(names);
      add(mesh, side, role, names);
      if (role != Trace::Role::border) facing_sides[side] = other;
    }
  }

  // For each of `sides` that lies on an interface or a slit, the mesh side opposite it.
  std::map<Index, Index> facing_sides;

 private:
  void add(const CoarseMesh& mesh, Index side, Trace::Role role,
           const std::vector<std::string>& names) {
    const auto [first, second] = mesh.nodes_of_side(side);
    const CellMap& map = mesh.cells[side / 4].map;
    std::vector<CurveSegment> segments(1);
    if (map.is_curved()) {
      segments = fitted_segments(
          {[&](double t) { return map.on_side(side % 4, t); }, even_samples(0, 1, 8)});
    }
    if (segments.empty() || std::ssize(sides) > max_pieces_of_curve) throw CannotRemesh{};
    segments.front().from = mesh.nodes[first];
    segments.back().to = mesh.nodes[second];
    for (const CurveSegment& segment : segments) {
      figure.traces.push_back(
          {is_walked_forwards(side) ? segment : segment.part(1, 0), role, names});
      sides.push_back(side);
    }
  }
};

/// Finds the segment of a figure on which a point lies.
class TraceFinder {
 public:
  TraceFinder(const Figure& figure, double reach)
      : figure_(figure), reach_(reach), tree_(boxes_of(figure, reach)) {}

  std::optional<Index> at(Point point) const {
    for (const Index number : tree_.meeting({point, point})) {
      if (figure_.traces[number].segment.distance(point) <= reach_) return number;
    }
    return std::nullopt;
  }

 private:
  static std::vector<BoxTree::Item> boxes_of(const Figure& figure, double reach) {
    std::vector<BoxTree::Item> items;
    for (const Trace& trace : figure.traces) {
      items.push_back({trace.segment.bounds().widened(reach), static_cast<Index>(items.size())});
    }
    return items;
  }

  const Figure& figure_;
  double reach_;
  BoxTree tree_;
};

class Remesher {
 public:
  Remesher(const CoarseMesh& old, const Remeshing& wishes)
      : old_(old), wishes_(wishes), finder_(old), skeleton_(old) {}

  std::optional<CoarseMesh> run() {
    const Figure drawing = needed_lines();
    const auto is_new = [&](const Trace& trace) { return !is_on_mesh_lines(trace.segment); };
    if (!wishes_.is_forced && std::ranges::none_of(added_.traces, is_new)) return std::nullopt;
    shapes::Domain domain{shapes::Shape(drawing), {}, wishes_.vertices};
    for (const Tag& tag : old_.tags) {
      if (tag.kind != Tag::Kind::points) continue;
      for (const Index node : tag.members) domain.points.push_back(old_.nodes[node]);
    }
    for (const PeriodicParts& parts : old_.periodic_parts) {
      const std::string part = name_line(parts.part, domain);
      domain.matching.emplace_back(part, name_line(parts.image, domain));
    }
    CoarseMesh mesh = mesh_of(plan_of(domain, true), domain);
    transfer_tags(mesh);
    for (const PeriodicParts& parts : old_.periodic_parts) {
      pair_sides(mesh, parts.part, parts.image, parts.sign);
    }
    mesh.initial_refinements = old_.initial_refinements;
    if (old_.outline && old_.outline->nx == 0) {
      mesh.outline = old_.outline;  // a polygon keeps its sides
    }
    mesh.warnings = old_.warnings;
    mesh.lost_tags_note = old_.lost_tags_note;
    mesh.error_of_geometry += old_.error_of_geometry;
    return mesh;
  }

 private:
  /// The sides to preserve and the needed pieces of the new curves, all split where they meet.
  Figure needed_lines() {
    Figure curves;
    for (const CurveToFollow& curve : wishes_.curves) {
      curves.traces.push_back({curve.segment, Trace::Role::seam});
    }
    const Overlay overlay = overlay_of({&skeleton_.figure, &curves}, skeleton_.figure.bounds());
    tolerance_ = overlay.tolerance;
    Figure drawing;
    for (const OverlayEdge& edge : overlay.edges) {
      if (edge.left.empty() && edge.right.empty()) continue;
      // If the edge lies on a side of the old mesh, that side is its first origin.
      const OverlayEdge::Origin& origin = edge.origins[0];
      const auto is_needed = [&](const OverlayEdge::Origin& one) {
        if (one.figure == 0) return true;
        const CurveToFollow& curve = wishes_.curves[one.trace - curves.traces.data()];
        return !curve.is_needed ||
               curve.is_needed(curve.segment, curve.segment.foot(edge.segment.at(0.5)));
      };
      double spread = 0;
      for (const OverlayEdge::Origin& one : edge.origins) {
        const CurveSegment& own = origin.trace->segment;
        spread =
            std::max(spread, one.trace->segment.distance(own.at(own.foot(edge.segment.at(0.5)))));
      }
      if (spread > same_curve * finder_.extent()) throw CannotRemesh{};
      if (std::ranges::none_of(edge.origins, is_needed)) continue;
      Trace trace{edge.segment, origin.trace->role, origin.trace->parts};
      trace.segment.miss += spread + std::max(origin.trace->segment.distance(edge.segment.from),
                                              origin.trace->segment.distance(edge.segment.to));
      drawing.traces.push_back(trace);
      if (origin.figure == 1) added_.traces.push_back(trace);
    }
    if (std::ssize(drawing.traces) > max_pieces_of_curve) throw CannotRemesh{};
    return drawing;
  }

  bool is_on_mesh_lines(const CurveSegment& segment) const {
    return std::ranges::all_of(std::array{0.13, 0.46, 0.81}, [&](double t) {
      const std::optional<Location> found = finder_.at(segment.at(t));
      if (!found) return true;
      const auto [xi, eta] = found->reference;
      return std::min({xi, eta, 1 - xi, 1 - eta}) < 10 * same_curve;
    });
  }

  /// Adds the sides of a tag to the domain as a named line.
  std::string name_line(const std::string& tag, shapes::Domain& domain) const {
    const std::vector<Index>& members = old_.boundary_tag(tag).members;
    Figure line;
    for (std::size_t i = 0; i < skeleton_.sides.size(); ++i) {
      if (!std::ranges::binary_search(members, skeleton_.sides[i])) continue;
      line.traces.push_back({skeleton_.figure.traces[i].segment, Trace::Role::seam});
    }
    return domain.named.emplace_back(std::to_string(domain.named.size()), shapes::Shape(line))
        .first;
  }

  /// For each new side, the old side that it lies on, or no_index. The new sides on the added
  /// curves are appended to `on_curves`.
  std::vector<Index> origins_of_sides(const CoarseMesh& mesh, Tag& on_curves) const {
    const TraceFinder old_traces(skeleton_.figure, 4 * tolerance_);
    const TraceFinder new_traces(added_, 4 * tolerance_);
    std::vector<Index> origins(mesh.opposite.size(), no_index);
    for (Index side = 0; side < std::ssize(origins); ++side) {
      const CellMap& map = mesh.cells[side / 4].map;
      const auto lies_on = [&](const TraceFinder& traces) {
        return std::ranges::all_of(std::array{0.4, 0., 1., 0.7}, [&](double t) {
          return traces.at(map.on_side(side % 4, t)).has_value();
        });
      };
      if (lies_on(new_traces)) on_curves.members.push_back(side);
      const Point point = map.on_side(side % 4, 0.4);
      const std::optional<Index> found = old_traces.at(point);
      if (!found || !lies_on(old_traces)) continue;
      const CurveSegment& segment = skeleton_.figure.traces[*found].segment;
      const bool is_forwards =
          scalar_product(segment.tangent(segment.foot(point)), map.along_side(side % 4, 0.4)) > 0;
      origins[side] = skeleton_.sides[*found];
      if (is_forwards == is_walked_forwards(side)) continue;
      if (!skeleton_.facing_sides.contains(origins[side])) throw CannotRemesh{};
      origins[side] = skeleton_.facing_sides.at(origins[side]);
    }
    return origins;
  }

  void transfer_tags(CoarseMesh& mesh) const {
    Tag on_curves{Tag::Kind::lines, wishes_.tag, "", {}};
    const std::vector<Index> of_sides = origins_of_sides(mesh, on_curves);
    std::vector<Index> of_cells;
    for (const CoarseCell& cell : mesh.cells) {
      const std::optional<Location> found = finder_.at(cell.map.centre());
      if (!found) throw CannotRemesh{};
      of_cells.push_back(found->cell);
    }
    mesh.tags = old_.tags;
    for (Tag& tag : mesh.tags) {
      const std::vector<Index> old_members = std::exchange(tag.members, {});
      const std::vector<Index>& origins = tag.kind == Tag::Kind::lines ? of_sides : of_cells;
      for (Index i = 0; tag.kind != Tag::Kind::points && i < std::ssize(origins); ++i) {
        if (std::ranges::binary_search(old_members, origins[i])) tag.members.push_back(i);
      }
      for (Index node = 0; tag.kind == Tag::Kind::points && node < std::ssize(mesh.nodes); ++node) {
        const auto is_here = [&](Index old) {
          return length(old_.nodes[old] - mesh.nodes[node]) <= 4 * tolerance_;
        };
        if (std::ranges::any_of(old_members, is_here)) tag.members.push_back(node);
      }
      const bool is_lost = tag.kind == Tag::Kind::points
                               ? tag.members.size() != old_members.size()
                               : tag.members.empty() != old_members.empty();
      if (is_lost) throw CannotRemesh{};
    }
    if (!wishes_.tag.empty() && !on_curves.members.empty()) mesh.tags.push_back(on_curves);
  }

  const CoarseMesh& old_;
  const Remeshing& wishes_;
  CellFinder finder_;
  Skeleton skeleton_;
  Figure added_;  // the stretches of the curves that the new mesh follows
  double tolerance_ = 0;
};

}  // namespace

std::optional<CoarseMesh> remeshed(const CoarseMesh& mesh, const Remeshing& wishes) {
  if (std::ssize(wishes.curves) > max_pieces_of_curve) return std::nullopt;
  try {
    return Remesher(mesh, wishes).run();
  } catch (const CannotRemesh&) {
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;  // the mesher has refused a part as too fine
  }
}

}  // namespace pudwr::detail
