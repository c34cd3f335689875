#include "dwr/refinement/cuts.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/geometry/flatness.hpp"

namespace pudwr::detail {
namespace {

/// A layer is cut at these multiples of its width. Beyond the last it has died out, so one cell may
/// follow however large it is (Melenk and Schwab).
constexpr std::array widths_of_layer{2., 8., 32., 128.};
/// A layer that only the solution shows gets cuts at these shares of its cell, or is halved.
const std::vector<double> towards_an_end{1. / 4, 1. / 16};
/// Its coefficients decay more slowly than this.
constexpr double layer_decay = 0.45;
/// A direction with less than this share of the other's error gets no cut, and the other one does.
constexpr double negligible_direction = 0.01;
/// The cells that wish for a cut must have this share of its chord's length; less for a layer at
/// an end, which would need many more splits.
constexpr double shared_halving = 0.4;
constexpr double shared_grading = 0.12;
/// Still less if they are flat already, and would get flatter.
constexpr double shared_by_flat_cells = 0.05;
/// A cell keeps this share of its coordinates as its width, or rounding would shape it.
constexpr double thinnest_share = 1e-12;
constexpr double thinnest_cell = 1e-40;
/// Deeper leaves have no exact place in their coarse cell.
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
    // Powers of four, so that the cuts of neighbouring cells fall together.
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
    if (primal.profiles[d].is_all) return wishes_.push_back({cell, d, {0.5}, shared_halving});
  }
  const std::size_t before = wishes_.size();
  const auto [along, thickness, ratio] = flatness_of(forest_, cell);
  for (int d = 0; d < 2; ++d) {
    if (shares[d] < negligible_direction) continue;
    const Profile& profile =
        std::ranges::max(primal.profiles[d], adjoint.profiles[d], {}, &Profile::layer_decay);
    // On a coarse square cell, a corner or a bent front can pass for a layer.
    if (profile.layer_decay > layer_decay && (profile.is_all || ratio > flat_ratio)) {
      // Symmetry alone makes both ends look alike.
      const std::vector<double> places = places_towards(
          profile.at_ends, profile.at_ends[0] && profile.at_ends[1] ? towards_an_end[0] : 0);
      wishes_.push_back(places.empty() ? Wish{cell, d, {0.5}, shared_halving}
                                       : Wish{cell, d, places, shared_grading});
    } else if ((primal.profiles[d].is_all && choice.action == Action::split) ||
               shares[1 - d] < negligible_direction) {
      wishes_.push_back({cell, d, {0.5}, shared_halving});
    }
  }
  if (ratio < flat_ratio) return;
  for (Wish& wish : std::span(wishes_).subspan(before)) {
    // A chord across a thin cell is mostly outside it, but one such cut is cheap.
    if (wish.direction == along && wish.places.size() == 1) wish.least_share = 0;
    if (wish.direction != along) wish.least_share = shared_by_flat_cells;
  }
  if (choice.action != Action::grade || wishes_.size() > before) return;
  const auto corner = std::ranges::find(leaf.vertices, choice.vertex) - leaf.vertices.begin();
  const bool is_far = (corner >> along & 1) != 0;
  wishes_.push_back({cell, along, places_towards({!is_far, is_far}, 1 / ratio), 0});
}

void CutPlanner::grant(const Wish& wish) {
  const Leaf& leaf = forest_.leaf(wish.cell);
  std::vector<double> places = wish.places;
  places.insert(places.end(), {0, 1});  // the leaf becomes a coarse cell's whole width
  for (const double place : places) {
    const Point at = to_root(leaf, {place, place});
    const CellCut cut{leaf.root, wish.direction, wish.direction == 0 ? at.x : at.y};
    if (can_cut(cut)) cuts_.insert(cut);
  }
}

std::set<Index> CutPlanner::decide() {
  const CoarseMesh& mesh = forest_.coarse();
  const Gluing gluing(mesh);
  std::map<CellCut, std::size_t> chord_through;
  Vector lengths;
  Vector wished;
  std::vector<std::size_t> chords;
  for (const Wish& wish : wishes_) {
    const Leaf& leaf = forest_.leaf(wish.cell);
    const Point middle = to_root(leaf, {0.5, 0.5});
    const CellCut cut{leaf.root, wish.direction, wish.direction == 0 ? middle.x : middle.y};
    if (!chord_through.contains(cut)) {
      double sum = 0;
      for (const CellCut& part : chord_of(mesh, gluing, cut)) {
        chord_through[part] = lengths.size();
        sum += extent_of(mesh.cells[part.root].map({0.5, 0.5}), 1 - part.direction);
      }
      lengths.push_back(sum);
      wished.push_back(0);
    }
    wished[chords.emplace_back(chord_through[cut])] +=
        extent_of(forest_.map(leaf, {0.5, 0.5}), 1 - wish.direction);
  }
  std::set<Index> served;
  for (std::size_t i = 0; i < wishes_.size(); ++i) {
    const Wish& wish = wishes_[i];
    const Leaf& leaf = forest_.leaf(wish.cell);
    const Point first = to_root(leaf, {wish.places.back(), wish.places.back()});
    if (wished[chords[i]] < wish.least_share * lengths[chords[i]] ||
        !can_cut({leaf.root, wish.direction, wish.direction == 0 ? first.x : first.y})) {
      continue;
    }
    grant(wish);
    served.insert(wish.cell);
  }
  return served;
}

}  // namespace pudwr::detail
