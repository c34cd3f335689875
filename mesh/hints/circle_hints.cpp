#include "mesh/hints/circle_hints.hpp"

#include <map>
#include <set>

#include "mesh/shapes/outline.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

struct CircleEvidence {
  double sharpest_turn;  // the largest angle between consecutive chords
  double tolerance;      // how far a node may be from the circle, relative to the radius
};
/// The limits for a generated mesh: Gmsh may use only seven edges for a circle, but its nodes are
/// exact.
constexpr CircleEvidence meshed_circle{52 * one_degree, 1e-6};
/// The limits for an outline that the user typed: its corners have few digits, and a polygon with
/// up to ten sides is probably meant as a polygon.
constexpr CircleEvidence typed_circle{31 * one_degree, 1e-3};
/// The fewest edges, and the least angle, of an arc that is reported. Fewer edges may be a chamfer,
/// and over a small angle any smooth curve resembles a circle.
constexpr std::size_t fewest_chords = 4;
constexpr double least_hinted_arc = 55 * one_degree;
/// Curvatures that differ by more than this fraction belong to different curves.
constexpr double curvature_jump = 0.2;
/// An edge counts as straight if its tangent is within this angle of its chord, in radians.
constexpr double straight_edge_noise = 1e-8;
/// The least assumed distance of the nodes from the circle, relative to its radius. It limits the
/// digits of the suggested circle, so that a radius of 0.2 prints as 0.2.
constexpr double least_scatter = 3e-10;
constexpr std::size_t most_circle_hints = 3;

using Path = std::vector<Index>;  // a chain of nodes; a closed one repeats its first at the end

bool is_straight(const CoarseMesh& mesh, Index side) {
  const CellMap& map = mesh.cells[side / 4].map;
  const Point chord = map.on_side(side % 4, 1) - map.on_side(side % 4, 0);
  return std::abs(turn_between(chord, map.along_side(side % 4, 0))) < straight_edge_noise;
}

/// The paths along the straight edges of the boundary and of tagged lines, between junctions.
std::vector<Path> straight_paths(const CoarseMesh& mesh) {
  std::map<Index, std::set<Index>> links;
  for (const Tag& tag : mesh.tags) {
    if (tag.kind != Tag::Kind::lines) continue;
    for (const Index side : tag.members) {
      if (!is_straight(mesh, side)) continue;
      const auto [from, to] = mesh.nodes_of_side(side);
      links[from].insert(to);
      links[to].insert(from);
    }
  }
  std::set<Index> forks;
  for (const auto& [node, others] : links) {
    if (others.size() != 2) forks.insert(node);
  }
  std::vector<Path> paths;
  const auto follow_all_from = [&](Index start) {
    while (!links[start].empty()) {
      Path& path = paths.emplace_back(Path{start});
      do {
        const Index next = links[path.back()].extract(links[path.back()].begin()).value();
        links[next].erase(path.back());
        path.push_back(next);
      } while (!forks.contains(path.back()) && !links[path.back()].empty());
    }
  };
  for (const Index fork : forks) follow_all_from(fork);
  for (const auto& entry : links) follow_all_from(entry.first);
  return paths;
}

/// Whether each node was given by the user, rather than inserted on an edge.
std::vector<bool> given_nodes(const CoarseMesh& mesh) {
  std::vector<bool> given(mesh.nodes.size());
  std::set<std::pair<double, double>> corners;
  if (mesh.outline) {
    for (const OutlineSide& side : mesh.outline->sides) corners.emplace(side.start.x, side.start.y);
  }
  for (Index node = 0; node < std::ssize(given); ++node) {
    given[node] = mesh.outline ? corners.contains({mesh.nodes[node].x, mesh.nodes[node].y})
                               : node < mesh.first_inserted_node;
  }
  return given;
}

std::optional<Mesh::Curve> circle_through(std::span<const Point> points, double tolerance) {
  if (points.size() <= fewest_chords) return std::nullopt;
  const Point centre =
      circumcentre(points[0], points[points.size() / 3], points[2 * points.size() / 3]);
  const double radius = length(points[0] - centre);
  double arc = 0;
  double scatter = least_scatter * radius;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double miss = std::abs(length(points[i] - centre) - radius);
    if (!(miss < tolerance * radius)) return std::nullopt;
    scatter = std::max(scatter, miss);
    arc += turn_between(points[i - 1] - centre, points[i] - centre);
  }
  if (std::abs(arc) < least_hinted_arc) return std::nullopt;
  // Round the centre and radius to the accuracy with which the points lie on the circle.
  const double unit =
      std::pow(10., std::floor(std::log10(std::min(10 * scatter, tolerance * radius))));
  const auto rounded = [&](double number) { return unit * std::round(number / unit) + 0.; };
  return Mesh::Curve{"", {rounded(centre.x), rounded(centre.y)}, rounded(radius), rounded(radius)};
}

/// Splits a chain of points where its curvature jumps, and returns the circles that fit the pieces.
std::vector<Mesh::Curve> circles_along(const std::vector<Point>& points, CircleEvidence evidence) {
  std::vector<Mesh::Curve> circles;
  std::size_t first = 0;
  double before = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    double curvature = 0;
    if (i + 1 < points.size()) {
      const double turn = turn_between(points[i] - points[i - 1], points[i + 1] - points[i]);
      if (std::abs(turn) < evidence.sharpest_turn) {
        curvature = std::sin(turn) / length(points[i + 1] - points[i - 1]);
      }
    }
    if (!(std::abs(curvature - before) < curvature_jump * std::abs(before))) {
      const auto stretch = std::span(points).subspan(first, i + 1 - first);
      if (auto circle = circle_through(stretch, evidence.tolerance)) circles.push_back(*circle);
      first = i - 1;
    }
    before = curvature;
  }
  return circles;
}

std::string hint_for(const CoarseMesh& mesh, const Mesh::Curve& circle,
                     const std::vector<bool>& given) {
  const auto is_on_circle = [&](Index side) {
    return std::ranges::all_of(mesh.nodes_of_side(side), [&](Index node) {
      return !given[node] || lies_on(circle, mesh.nodes[node]);
    });
  };
  std::vector<std::string> names;
  for (const Tag& tag : mesh.tags) {
    if (tag.kind != Tag::Kind::lines || tag.members.empty()) continue;
    if (!std::ranges::all_of(tag.members, is_on_circle)) continue;
    const bool needs_quotes = tag.name.find_first_of(" -+.,:/()") != std::string::npos;
    names.push_back(needs_quotes ? '"' + tag.name + '"' : tag.title());
    if (tag.name == "boundary") break;
  }
  const std::string call = "circle(" + to_text(circle.centre.x, 10) + ", " +
                           to_text(circle.centre.y, 10) + ", " + to_text(circle.half_axis_x, 10) +
                           ")";
  return "straight edges follow " + call +
         ", and refinement keeps them straight. If the circle is meant, " +
         (names.empty() ? "give them a tag of their own and bend it in [curves]"
                        : "add to [curves]: " + join(names) + " = " + call);
}

}  // namespace

std::vector<std::string> circle_hints(const CoarseMesh& mesh) {
  const std::vector<bool> given = given_nodes(mesh);
  std::vector<Mesh::Curve> known;
  std::vector<std::string> hints;
  for (Path& path : straight_paths(mesh)) {
    const bool is_closed = path.front() == path.back();
    if (is_closed) path.pop_back();
    std::vector<Point> points;
    // A closed path is traversed twice, since an arc may run through its starting node.
    for (int lap = 0; lap < (is_closed ? 2 : 1); ++lap) {
      for (const Index node : path) {
        if (given[node]) points.push_back(mesh.nodes[node]);
      }
    }
    for (const auto& circle : circles_along(points, mesh.outline ? typed_circle : meshed_circle)) {
      const auto is_the_same = [&](const Mesh::Curve& other) {
        const double r = circle.half_axis_x;
        return lies_on(other, circle.centre + Point{r, 0}) &&
               lies_on(other, circle.centre - Point{r, 0}) &&
               lies_on(other, circle.centre + Point{0, r});
      };
      if (std::ranges::any_of(known, is_the_same)) continue;
      known.push_back(circle);
      hints.push_back(hint_for(mesh, circle, given));
      if (hints.size() == most_circle_hints) return hints;
    }
  }
  return hints;
}

}  // namespace pudwr::detail
