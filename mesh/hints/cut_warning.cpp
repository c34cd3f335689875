#include "mesh/hints/cut_warning.hpp"

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A cut is a sliver if it takes this much of a cell, or this much of the domain: people write
/// x < 0.999 to stay clear of x = 1. But however fine the mesh, the middle of a cell counts.
constexpr double sliver_of_cell = 0.02;
constexpr double sliver_of_domain = 0.0012;
constexpr double widest_sliver = 0.25;
/// Each way. More would find thinner stripes inside a cell, at the cost of reading time.
constexpr int cut_samples = 9;
/// In a larger mesh only the cells along the region's border and the boundary are sampled.
constexpr std::ptrdiff_t most_cells_sampled_in_full = 2000;
/// Of a cell. A border is found to rounding, and such noise should print as 0.
constexpr double border_noise = 1e-12;

struct Cut {
  Index cell;
  Point position;
  Point direction;  // of the line of samples that crossed it
};

class CutSearch {
 public:
  CutSearch(const CoarseMesh& mesh, const Mesh::Condition& condition)
      : mesh_(mesh), condition_(condition), extent_(mesh.bounds().size()) {}

  std::optional<Cut> in_cell(Index cell) const {
    const MappedPoint centre = mesh_.cells[cell].map({0.5, 0.5});
    const Point low{sliver(centre.d_xi), sliver(centre.d_eta)};
    for (int i = 0; i < cut_samples; ++i) {
      const double t = 1. * i / (cut_samples - 1);
      const Point at{std::lerp(low.x, 1 - low.x, t), std::lerp(low.y, 1 - low.y, t)};
      if (auto cut = along(cell, {low.x, at.y}, {1 - low.x, at.y})) return cut;
      if (auto cut = along(cell, {at.x, low.y}, {at.x, 1 - low.y})) return cut;
    }
    return std::nullopt;
  }

  std::optional<Cut> in_side(Index side) const {
    const double low = sliver(mesh_.cells[side / 4].map.along_side(side % 4, 0.5));
    return along(side / 4, point_on_side(side % 4, low), point_on_side(side % 4, 1 - low));
  }

 private:
  double sliver(Point span) const {
    const double share = std::max(std::abs(span.x) / extent_.x, std::abs(span.y) / extent_.y);
    return std::clamp(sliver_of_domain / share, sliver_of_cell, widest_sliver);
  }

  std::optional<bool> holds(Point position) const {
    try {
      return condition_(position);
    } catch (const std::exception&) {  // it need only be defined at centres and midpoints
      return std::nullopt;
    }
  }

  std::optional<Cut> along(Index cell, Point from, Point to) const {
    const auto at = [&](double t) {
      return mesh_.cells[cell].map(from + t * (to - from)).position;
    };
    std::optional<bool> before = holds(at(0));
    for (int i = 1; i < cut_samples; ++i) {
      double low = (i - 1.) / (cut_samples - 1);
      double high = 1. * i / (cut_samples - 1);
      const std::optional<bool> here = holds(at(high));
      if (before && here && *before != *here) {
        for (int bit = 0; bit < std::numeric_limits<double>::digits; ++bit) {
          const double middle = (low + high) / 2;
          (holds(at(middle)) == before ? low : high) = middle;
        }
        return Cut{cell, at(high), at(1) - at(0)};
      }
      before = here;
    }
    return std::nullopt;
  }

  const CoarseMesh& mesh_;
  const Mesh::Condition& condition_;
  Point extent_;
};

std::optional<Cut> find_cut(const CoarseMesh& mesh, const Tag& tag, const CutSearch& search) {
  if (tag.kind == Tag::Kind::lines) {
    // A band round an interface must cross the edges that end on it, so those do not count.
    const bool is_interface = !tag.members.empty() && !mesh.on_boundary(tag.members[0]);
    for (const Index side : is_interface ? tag.members : mesh.tag("boundary").members) {
      if (auto cut = search.in_side(side)) return cut;
    }
    return std::nullopt;
  }
  std::vector<bool> chosen(mesh.cells.size());
  for (const Index cell : tag.members) chosen[cell] = true;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    bool is_sampled = std::ssize(mesh.cells) <= most_cells_sampled_in_full;
    for (Index side = 4 * cell; side < 4 * cell + 4; ++side) {
      is_sampled =
          is_sampled || mesh.on_boundary(side) || chosen[mesh.opposite[side] / 4] != chosen[cell];
    }
    if (!is_sampled) continue;
    if (auto cut = search.in_cell(cell)) return cut;
  }
  return std::nullopt;
}

/// Whether the border crosses all of an axis-parallel cell at one value of this coordinate.
bool runs_straight_across(const CellMap& map, const Cut& cut, double Point::*axis,
                          const Mesh::Condition& condition) {
  const auto across = axis == &Point::x ? &Point::y : &Point::x;
  const Point step = border_noise / sliver_of_domain * cut.direction;
  Point elsewhere = cut.position;
  elsewhere.*across += sliver_of_cell * (map.centre().*across - cut.position.*across) +
                       sliver_of_domain * map.bounds().size().*across;
  try {
    return condition(elsewhere - step) != condition(elsewhere + step);
  } catch (const std::exception&) {
    return false;
  }
}

std::string remedy_for(const CoarseMesh& mesh, const Cut& cut, bool in_edge,
                       const Mesh::Condition& condition) {
  const CellMap& map = mesh.cells[cut.cell].map;
  Point place = cut.position;
  for (const auto axis : {&Point::x, &Point::y}) {
    if (std::abs(place.*axis) < border_noise * map.diameter()) place.*axis = 0;
  }
  const bool along_x = std::abs(cut.direction.x) > std::abs(cut.direction.y);
  const auto axis = along_x ? &Point::x : &Point::y;
  if (!map.is_axis_parallel() || !(in_edge || runs_straight_across(map, cut, axis, condition))) {
    return in_edge ? "A vertex at " + to_text(place) +
                         " would line up, as a polygon's corner or "
                         "a point in Gmsh"
                   : "Mesh lines along its border, which passes " + to_text(place) +
                         ", would line up: draw that border in Gmsh. Or use if() in the equation";
  }
  const std::string name = along_x ? "x" : "y";
  const auto [low, high] = std::minmax(map.corners()[0].*axis, map.corners()[3].*axis);
  const double nearest = place.*axis - low < high - place.*axis ? low : high;
  return "Its border moves from " + name + " = " + to_text(place.*axis, 10) + " to " +
         to_text(nearest, 10) + ". A mesh line at " + name + " = " + to_text(place.*axis, 10) +
         " would line up: list it in grid_" + name + ", or choose 'cells' to suit";
}

}  // namespace

Tag cells_where(const CoarseMesh& mesh, const std::string& name, const Mesh::Condition& condition) {
  Tag region{Tag::Kind::region, name, "", {}};
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    if (condition(mesh.cells[cell].map.centre())) region.members.push_back(cell);
  }
  return region;
}

std::optional<std::string> cut_warning(const CoarseMesh& mesh, const Tag& tag,
                                       const Mesh::Condition& condition) {
  const std::optional<Cut> cut = find_cut(mesh, tag, CutSearch(mesh, condition));
  if (!cut) return std::nullopt;
  const bool in_edge = tag.kind == Tag::Kind::lines;
  return "the condition for " + (tag.name.empty() ? "'without'" : quote(tag.name)) +
         " cuts through " + (in_edge ? "an edge of coarse " : "coarse ") +
         mesh.describe_cell(cut->cell) + ", but only whole " +
         (in_edge ? "edges are chosen, by their midpoints. "
                  : "cells are chosen, by their centres. ") +
         remedy_for(mesh, *cut, in_edge, condition);
}

std::string cut_mended_by(const std::vector<Mesh::Curve>& curves, const Mesh& whole,
                          const Mesh::Condition& removal) {
  if (curves.empty()) return "";
  const Tag removed = cells_where(*whole.coarse(), "", removal);
  const std::optional<std::string> warning = cut_warning(*whole.coarse(), removed, removal);
  if (!warning) return "";
  Mesh bent = whole;
  for (const Mesh::Curve& curve : curves) {
    try {
      bent.set_curves({curve});
    } catch (const InputError&) {
      continue;  // its tag is made later
    }
  }
  const bool same_cells = bent.coarse()->cells.size() == whole.coarse()->cells.size();
  return same_cells && !cut_warning(*bent.coarse(), removed, removal) ? *warning : "";
}

}  // namespace pudwr::detail
