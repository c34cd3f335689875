#include "mesh/editing/periodic.hpp"

#include <set>

#include "mesh/domain/remeshing.hpp"
#include "mesh/geometry/box_tree.hpp"
#include "mesh/geometry/motion.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The tolerance relative to an edge's length. It admits a mesh generator's noise, but not a
/// different subdivision.
constexpr double periodic_tolerance = 1e-6;
/// The tolerance relative to the distance from the origin, for short edges far from it.
constexpr double periodic_roundoff = 1e-11;

/// The point at the fraction t of a side, traversed counterclockwise around its cell.
Point walked_point(const CoarseMesh& mesh, Index side, double t) {
  return mesh.cells[side / 4].map.on_side(side % 4, is_walked_forwards(side) ? t : 1 - t);
}

double matching_tolerance(Point from, Point to, Point shift) {
  return periodic_tolerance * length(to - from) +
         periodic_roundoff * (length(from) + length(shift));
}

bool is_image(const CoarseMesh& mesh, Index side, Index image, const Motion& motion) {
  const double tolerance = matching_tolerance(walked_point(mesh, side, 0),
                                              walked_point(mesh, side, 1), motion.to - motion.from);
  return std::ranges::all_of(std::array{0., 0.25, 0.5, 0.75, 1.}, [&](double t) {
    return length(motion(walked_point(mesh, side, t)) - walked_point(mesh, image, 1 - t)) <=
           tolerance;
  });
}

DirectedChords chords_of(const CoarseMesh& mesh, const std::vector<Index>& sides) {
  DirectedChords chords;
  for (const Index side : sides) {
    auto [from, to] = mesh.nodes_of_side(side);
    if (!is_walked_forwards(side)) std::swap(from, to);
    chords.push_back({mesh.nodes[from], mesh.nodes[to]});
  }
  return chords;
}

double span_of(const DirectedChords& chords) {
  Point sum{};
  for (const auto& [from, to] : chords) sum = sum + (to - from);
  return length(sum);
}

BoundingBox box_of_ends(const CoarseMesh& mesh, const std::vector<Index>& sides) {
  BoundingBox box;
  for (const Index side : sides) {
    for (const double t : {0., 1.}) box.add(walked_point(mesh, side, t));
  }
  return box;
}

void require_unpaired(const CoarseMesh& mesh, const Tag& first, const Tag& second) {
  std::set<Index> taken;
  for (const auto& pair : mesh.periodic_sides) taken.insert(pair.begin(), pair.end());
  for (const Tag* tag : {&first, &second}) {
    for (const Index side : tag->members) {
      if (taken.insert(side).second) continue;
      throw InputError("the edge of " + quote(tag->title()) + " at " +
                       to_text(walked_point(mesh, side, 0.5)) +
                       " would be periodic twice; each edge can have one partner, and not itself");
    }
  }
}

}  // namespace

void pair_sides(CoarseMesh& mesh, const std::string& tag, const std::string& other, double sign) {
  const Tag& first = mesh.boundary_tag(tag);
  const Tag& second = mesh.boundary_tag(other);
  require_unpaired(mesh, first, second);
  const std::string both = quote(tag) + " and " + quote(other);
  const std::array chords{chords_of(mesh, first.members), chords_of(mesh, second.members)};
  const Motion motion = motion_between(chords[0], chords[1]);
  const BoundingBox from = box_of_ends(mesh, first.members);
  if (std::abs(span_of(chords[0]) - span_of(chords[1])) >
      matching_tolerance(from.low, from.high, motion.to - motion.from)) {
    throw InputError(both + " are not moved or turned copies of each other: one spans " +
                     to_text(span_of(chords[0])) + ", the other " + to_text(span_of(chords[1])));
  }
  const std::string remedy =
      ". Periodic parts must match edge by edge; in Gmsh, use Periodic Curve";
  if (first.members.size() != second.members.size()) {
    throw InputError(both + " have " + std::to_string(first.members.size()) + " and " +
                     std::to_string(second.members.size()) + " edges" + remedy);
  }
  std::vector<BoxTree::Item> images;
  for (const Index side : second.members) images.push_back({box_of_ends(mesh, {side}), side});
  const BoxTree tree(std::move(images));
  for (const Index side : first.members) {
    const Point start = walked_point(mesh, side, 0);
    const Point end = walked_point(mesh, side, 1);
    const std::vector<Index> near =
        tree.meeting(BoundingBox{motion(start), motion(start)}.widened(length(end - start)));
    const auto image = std::ranges::find_if(
        near, [&](Index candidate) { return is_image(mesh, side, candidate, motion); });
    if (image == near.end()) {
      throw InputError("the edge of " + quote(tag) + " from " + to_text(start) + " to " +
                       to_text(end) + (motion.is_translation() ? ", moved" : ", turned") +
                       " to start at " + to_text(motion(start)) + ", is not an edge of " +
                       quote(other) + " with the domain on its other side" + remedy);
    }
    mesh.periodic_sides.push_back({side, *image});
  }
  mesh.periodic_parts.push_back({tag, other, motion.turn, sign});
}

CoarseMesh with_periodic_sides(CoarseMesh mesh, const std::string& tag, const std::string& other,
                               double sign) {
  CoarseMesh unpaired = mesh;
  try {
    pair_sides(mesh, tag, other, sign);
  } catch (const InputError&) {
    // A mesh that was read from a Gmsh file is never remeshed for this.
    if (!mesh.boundary_tag(tag).number.empty()) throw;
    unpaired.periodic_parts.push_back({tag, other, {}, sign});
    std::optional<CoarseMesh> matching = remeshed(unpaired, {.is_forced = true});
    if (!matching) throw;
    return std::move(*matching);
  }
  return mesh;
}

void check_periodic_sides(const CoarseMesh& mesh) {
  for (const auto& [side, image] : mesh.periodic_sides) {
    if (is_image(mesh, side, image,
                 motion_between(chords_of(mesh, {side}), chords_of(mesh, {image})))) {
      continue;
    }
    throw InputError("the periodic edges at " + to_text(walked_point(mesh, side, 0.5)) + " and " +
                     to_text(walked_point(mesh, image, 0.5)) +
                     " would no longer match; bend both before making them periodic");
  }
}

}  // namespace pudwr::detail
