#include "dwr/refinement/cuts.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/geometry/flatness.hpp"

namespace pudwr::detail {
namespace {

/// A cell with a boundary layer is cut at these distances from the wall, in layer widths. Beyond
/// the last the layer has decayed, so one cell of any size may follow (Melenk and Schwab).
constexpr std::array widths_of_layer{2., 8., 32., 128.};
/// A layer that is seen in the solution, but not predicted by the equation's coefficients, gets
/// cuts at these fractions of its cell, measured from the end where it lies.
const std::vector<double> towards_an_end{1. / 4, 1. / 16};
/// A cell may contain a layer if the ratio of successive Legendre coefficients exceeds this.
constexpr double layer_decay = 0.45;
/// If one direction has less than this fraction of the other's error, only the other is cut.
constexpr double negligible_direction = 0.01;
/// A cut runs through a whole row of coarse cells, so it is made only if the cells that request it
/// cover a fraction of that row's length. These are the fractions for halving a cell, for grading
/// towards a layer (which would otherwise need many splits), and along a free boundary.
constexpr double shared_halving = 0.4;
constexpr double shared_grading = 0.12;
constexpr double shared_along_free_boundary = 0.9;
/// A cut that makes flat cells even flatter must be requested along this fraction of its length.
constexpr double shared_by_flat_cells = 0.05;
/// The least width of a cell, relative to its coordinates and in absolute terms. Round-off would
/// distort a thinner cell.
constexpr double thinnest_share = 1e-12;
constexpr double thinnest_cell = 1e-40;
/// Cells deeper than this in the quadtree are not cut, since their position in the coarse cell is
/// not exact in floating point.
constexpr int deepest_cut = 30;

/// The length of a cell along a reference direction.
double extent_of(const MappedPoint& middle, int direction) {
  return length(direction == 0 ? middle.d_xi : middle.d_eta);
}

std::vector<double> places_towards(std::array<bool, 2> ends, double least) {
  std::vector<double> places;
  for (const double place : towards_an_end) {
    if (ends[0] && place >= least) places.push_back(place);
    if (ends[1] && place >= least) places.push_back(1 - place);
  }
  return places;
}

}  // namespace

bool CutPlanner::can_cut(CellCut cut) const {
  const MappedPoint there = forest_.coarse().cells[cut.root].map(
      cut.direction == 0 ? Point{cut.place, 0.5} : Point{0.5, cut.place});
  const Point way =
      std::min(cut.place, 1 - cut.place) * (cut.direction == 0 ? there.d_xi : there.d_eta);
  const double coordinate = std::abs(way.x * there.position.x) + std::abs(way.y * there.position.y);
  return length(way) > thinnest_cell && scalar_product(way, way) > thinnest_share * coordinate;
}

void CutPlanner::cut_for_layer(Index side, double layers_across) {
  for (const double widths : widths_of_layer) {
    // The depths are rounded to powers of four, so that the cuts of neighbouring cells coincide.
    const double depth = std::exp2(2 * std::round(std::log2(widths / layers_across) / 2));
    const CellCut cut{side / 4, 1 - direction_of_side(side % 4), side % 2 == 0 ? depth : 1 - depth};
    if (depth < 0.5 && can_cut(cut)) cuts_.insert(cut);
  }
}

void CutPlanner::grade_for_layer(Index side, double layers_across) {
  const double reach =
      widths_of_layer.back() * widths_of_layer[1] / std::pow(widths_of_layer[0], 2);
  while (layers_across > 1) {
    cut_for_layer(side, std::exchange(layers_across, layers_across / reach));
  }
}

void CutPlanner::consider(Index cell, const CellChoice& choice, const Smoothness& primal,
                          const Smoothness& adjoint, std::array<double, 2> shares,
                          bool follows_range) {
  const Leaf& leaf = forest_.leaf(cell);
  if (leaf.depth > deepest_cut) return;
  for (int d = 0; d < 2 && follows_range; ++d) {
    if (primal.profiles[d].is_all) return requests_.push_back({cell, d, {0.5}, shared_halving});
  }
  const std::size_t before = requests_.size();
  const auto [along, thickness, ratio] = flatness_of(forest_, cell);
  for (int d = 0; d < 2; ++d) {
    if (shares[d] < negligible_direction) continue;
    const Profile& profile =
        std::ranges::max(primal.profiles[d], adjoint.profiles[d], {}, &Profile::layer_decay);
    // On a square cell, a corner singularity or a curved front can look like a layer. So the cell
    // must also be flat, or its function must vary in this direction alone.
    if (profile.layer_decay > layer_decay && (profile.is_all || ratio > flat_ratio)) {
      // Symmetry alone can make both ends of the cell look non-smooth, so each end then gets only
      // one cut.
      const std::vector<double> places = places_towards(
          profile.at_ends, profile.at_ends[0] && profile.at_ends[1] ? towards_an_end[0] : 0);
      requests_.push_back(places.empty() ? Request{cell, d, {0.5}, shared_halving}
                                         : Request{cell, d, places, shared_grading});
    } else if ((primal.profiles[d].is_all && choice.action == Action::split) ||
               shares[1 - d] < negligible_direction) {
      requests_.push_back({cell, d, {0.5}, shared_halving});
    }
  }
  if (ratio < flat_ratio) return;
  for (Request& request : std::span(requests_).subspan(before)) {
    // Few other cells in the row request a cut across the long direction of a flat cell. A single
    // such cut is cheap, so it is always made.
    if (request.direction == along && request.places.size() == 1) request.least_share = 0;
    if (request.direction != along) request.least_share = shared_by_flat_cells;
  }
  if (choice.action != Action::grade || requests_.size() > before) return;
  const auto corner = std::ranges::find(leaf.vertices, choice.vertex) - leaf.vertices.begin();
  const bool is_far = (corner >> along & 1) != 0;
  requests_.push_back({cell, along, places_towards({!is_far, is_far}, 1 / ratio), 0});
}

void CutPlanner::grant(const Request& request) {
  const Leaf& leaf = forest_.leaf(request.cell);
  std::vector<double> places = request.places;
  // Cutting at the leaf's two ends as well gives it a row of coarse cells of its own.
  places.insert(places.end(), {0, 1});
  for (const double place : places) {
    const Point at = to_root(leaf, {place, place});
    const CellCut cut{leaf.root, request.direction, request.direction == 0 ? at.x : at.y};
    if (can_cut(cut)) cuts_.insert(cut);
  }
}

std::set<Index> CutPlanner::decide() {
  const CoarseMesh& mesh = forest_.coarse();
  const Gluing gluing(mesh);
  std::map<CellCut, std::size_t> chord_through;
  Vector lengths;
  Vector requested;
  std::vector<std::size_t> chords;
  for (const Request& request : requests_) {
    const Leaf& leaf = forest_.leaf(request.cell);
    const Point middle = to_root(leaf, {0.5, 0.5});
    const CellCut cut{leaf.root, request.direction, request.direction == 0 ? middle.x : middle.y};
    if (!chord_through.contains(cut)) {
      double sum = 0;
      for (const CellCut& part : chord_of(gluing, cut)) {
        chord_through[part] = lengths.size();
        sum += extent_of(mesh.cells[part.root].map({0.5, 0.5}), 1 - part.direction);
      }
      lengths.push_back(sum);
      requested.push_back(0);
    }
    requested[chords.emplace_back(chord_through[cut])] +=
        extent_of(forest_.map(leaf, {0.5, 0.5}), 1 - request.direction);
  }
  std::set<Index> served;
  for (std::size_t i = 0; i < requests_.size(); ++i) {
    const Request& request = requests_[i];
    const Leaf& leaf = forest_.leaf(request.cell);
    const Point first = to_root(leaf, {request.places.back(), request.places.back()});
    const double least_share = has_free_boundary && request.least_share > shared_by_flat_cells
                                   ? shared_along_free_boundary
                                   : request.least_share;
    if (requested[chords[i]] < least_share * lengths[chords[i]] ||
        !can_cut({leaf.root, request.direction, request.direction == 0 ? first.x : first.y})) {
      continue;
    }
    grant(request);
    served.insert(request.cell);
  }
  return served;
}

}  // namespace pudwr::detail
