#include "dwr/refinement/decision.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

/// A function counts as non-smooth ("rough") on a cell if the ratio of successive Legendre
/// coefficients exceeds this. The limit is lower for a singularity at a corner, whose decay only
/// gets slower as the degree rises.
constexpr double rough_decay = 0.45;
constexpr double rough_decay_at_corner = 0.25;
/// A function's high-degree part counts as concentrated at one corner of a cell if, at every other
/// corner, it is below this fraction of its size there.
constexpr double corner_dominance = 0.3;

/// A cell is refined to resolve the data if quadrature causes more than this fraction of its error.
constexpr double data_share = 0.5;

/// Pollution from a singular cell makes its neighbours look non-smooth. So a non-smooth cell whose
/// error is below this fraction of a non-smooth neighbour's is not refined on this level.
constexpr double overshadowed = 0.25;

/// The factor by which one more degree reduces a cell's error is assumed to lie between these
/// values.
constexpr double best_raise = 0.01;
constexpr double worst_raise = 0.4;
/// The assumed factors by which one split reduces the error: of a rough cell, and at a singular
/// vertex whose rate has not been measured yet.
constexpr double split_contraction = 0.25;
constexpr double unknown_contraction = 0.4;

/// A split towards a vertex counts as useless if it leaves more than the fraction `no_gain` of the
/// error. After `patience_at_vertex` useless splits in a row, the goal is taken to diverge, since
/// any feature of finite size would have been resolved.
constexpr double no_gain = 0.99;
constexpr int patience_at_vertex = 30;
/// If earlier splits each multiplied the error by less than this, and the latest did not reduce it,
/// the rate is discarded and measured again. The goals' signs, and with them the adjoint, may have
/// changed between the levels.
constexpr double clear_gain = 0.7;

/// For each of these vertices: the summed error, and the greatest depth, of the cells around it.
template <class Vertices>
std::map<Index, std::pair<double, int>> around(const Vertices& vertices, const Forest& forest,
                                               const Vector& shares) {
  std::map<Index, std::pair<double, int>> sums;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    for (const Index vertex : forest.leaf(cell).vertices) {
      if (!vertices.contains(vertex)) continue;
      sums[vertex].first += shares[cell];
      sums[vertex].second = std::max<int>(sums[vertex].second, forest.leaf(cell).depth);
    }
  }
  return sums;
}

std::optional<int> rough_corner(const Smoothness& primal, const Smoothness& adjoint) {
  std::array<double, 4> products{};
  for (int corner = 0; corner < 4; ++corner) {
    products[corner] = primal.at_corners[corner] * adjoint.at_corners[corner];
  }
  const auto worst = static_cast<int>(std::ranges::max_element(products) - products.begin());
  const double limit = corner_dominance * std::exchange(products[worst], 0);
  return std::ranges::max(products) < limit ? std::optional(worst) : std::nullopt;
}

/// Keeps cells from being refined because of a neighbour's singularity. A cell is graded only
/// towards its vertex with the most error around it, and is left unrefined if a non-smooth
/// neighbour has far more error.
void discount_neighbours(const Forest& forest, const Vector& shares,
                         std::vector<CellChoice>& cells) {
  Vector sums(forest.vertex_count());
  Vector roughest(forest.vertex_count());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Leaf& leaf = forest.leaf(cell);
    for (const Index vertex : leaf.vertices) sums[vertex] += shares[cell];
    for (const Index vertex : forest.governing_vertices(leaf)) {
      if (cells[cell].action != Action::raise) {
        roughest[vertex] = std::max(roughest[vertex], shares[cell]);
      }
    }
  }
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Leaf& leaf = forest.leaf(cell);
    CellChoice& found = cells[cell];
    if (found.action == Action::raise) continue;
    const bool is_peak =
        found.action == Action::grade && std::ranges::none_of(leaf.vertices, [&](Index v) {
          return sums[v] > (1 + 1e-6) * sums[found.vertex];
        });
    if (is_peak) continue;
    const bool waits = std::ranges::any_of(forest.governing_vertices(leaf), [&](Index v) {
      return shares[cell] < overshadowed * roughest[v];
    });
    found = {waits ? Action::wait : Action::split, split_contraction};
  }
}

}  // namespace

int steps_to_gain(double factor, double contraction, int most) {
  const double steps = std::ceil(std::log(factor) / -std::log(contraction));
  return static_cast<int>(std::clamp(steps, 1., 1. * most));
}

double CellChoice::tail_after(int splits) const {
  return contraction < 1 ? 1 / (1 - std::pow(contraction, splits)) : HUGE_VAL;
}

void HpDecision::measure_rates(const Forest& forest, const Vector& shares) {
  for (const auto& [vertex, now] : around(singularities_, forest, shares)) {
    Singularity& known = singularities_[vertex];
    const int splits = now.second - std::exchange(known.depth, -1);
    if (splits > now.second || splits <= 0 || !(known.share > 0)) continue;
    const double measured = std::max(std::pow(now.first / known.share, 1. / splits), best_raise);
    const bool is_doubted =
        measured > no_gain && known.contraction > 0 && known.contraction < clear_gain;
    known.contraction = is_doubted ? 0 : measured;
    known.splits_without_gain = measured > no_gain ? known.splits_without_gain + splits : 0;
  }
}

std::vector<CellChoice> HpDecision::decide(const Forest& forest,
                                           const std::vector<Smoothness>& primal,
                                           const std::vector<Smoothness>& adjoint,
                                           const Vector& shares, const Vector& data) {
  measure_rates(forest, shares);
  std::vector<CellChoice> cells(forest.cell_count());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    // Galerkin orthogonality does not hold for quadrature errors, so a smooth adjoint does not
    // reduce them.
    const bool is_in_data = data[cell] > data_share * shares[cell];
    const Smoothness& other = is_in_data ? primal[cell] : adjoint[cell];
    const double decay = std::min(primal[cell].decay, other.decay);
    const std::optional<int> corner = rough_corner(primal[cell], other);
    // Singularities are expected at the coarse mesh's vertices; elsewhere they need stronger
    // evidence.
    const bool is_coarse =
        corner && forest.leaf(cell).vertices[*corner] < std::ssize(forest.coarse().nodes);
    const Smoothness& smoother = primal[cell].decay < other.decay ? primal[cell] : other;
    const bool is_layer = smoother.profiles[0].is_all || smoother.profiles[1].is_all;
    if (corner && (is_coarse || !has_free_boundary) &&
        decay > (is_coarse && !is_layer ? rough_decay_at_corner : rough_decay)) {
      cells[cell] = {Action::grade, unknown_contraction, forest.leaf(cell).vertices[*corner]};
    } else if (decay > rough_decay || is_in_data) {
      cells[cell] = {Action::split, split_contraction};
    } else {
      cells[cell] = {Action::raise,
                     std::clamp(primal[cell].decay * adjoint[cell].decay, best_raise, worst_raise)};
    }
  }
  discount_neighbours(forest, shares, cells);
  // All cells around a singular vertex are graded together. A vertex where splits were measured to
  // reduce the error slowly is graded again, even if its cells look smooth now.
  std::map<Index, double> rates;
  for (const auto& [vertex, known] : singularities_) {
    if (known.contraction > split_contraction) rates[vertex] = known.contraction;
  }
  for (const CellChoice& cell : cells) {
    const auto known = singularities_.find(cell.vertex);
    if (cell.action == Action::grade && known != singularities_.end()) {
      rates[cell.vertex] = known->second.contraction;
    }
  }
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    for (const Index vertex : forest.leaf(cell).vertices) {
      const auto rate = rates.find(vertex);
      if (rate == rates.end() || rate->second == 0 ||
          (cells[cell].is_measured && cells[cell].contraction > rate->second)) {
        continue;
      }
      cells[cell] = {Action::grade, rate->second, vertex, true};
    }
  }
  return cells;
}

void HpDecision::note_gradings(const std::map<Index, int>& gradings, const Forest& forest,
                               const Vector& shares) {
  for (const auto& [vertex, now] : around(gradings, forest, shares)) {
    singularities_[vertex].share = now.first;
    singularities_[vertex].depth = now.second;
  }
}

bool HpDecision::diverges(Index vertex) const {
  const auto known = singularities_.find(vertex);
  return known != singularities_.end() && known->second.splits_without_gain >= patience_at_vertex;
}

}  // namespace pudwr::detail
