#include "dwr/search/several_unknowns.hpp"

#include <algorithm>

#include "dwr/search/newton_search.hpp"
#include "dwr/search/profile.hpp"

namespace pudwr::detail {
namespace {

constexpr std::size_t survey_points_per_unknown = 20;
constexpr int survey_digits = 4;
/// The largest number of starting points that are tried besides the user's guess.
constexpr std::size_t most_starts = 4;
constexpr int most_zooms = 3;
constexpr double zoom_factor = 8;

/// Evenly spread points in the unit cube: the additive recurrence of the generalised golden ratio.
std::vector<Vector> spread_positions(std::size_t dimension, std::size_t count) {
  double ratio = 2;
  for (int i = 0; i < 50; ++i) ratio = std::pow(1 + ratio, 1. / static_cast<double>(dimension + 1));
  std::vector<Vector> positions(count, Vector(dimension));
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t j = 0; j < dimension; ++j) {
      const double increment = std::pow(ratio, -static_cast<double>(j + 1));
      positions[k][j] = std::fmod(0.5 + static_cast<double>(k) * increment, 1.);
    }
  }
  return positions;
}

/// Samples the unknowns' ranges, and returns the best few samples that have no better sample
/// nearby. As starting points, these are likely to lead to different roots or optima.
std::vector<Vector> promising_starts(Trials& trials) {
  const std::size_t dimension = trials.unknowns().size();
  const std::vector<Vector> positions =
      spread_positions(dimension, survey_points_per_unknown * dimension);
  std::vector<Vector> points(positions.size(), trials.start());
  for (std::size_t k = 0; k < points.size(); ++k) {
    for (std::size_t j = 0; j < dimension; ++j) {
      points[k][j] = value_in_range(trials.unknowns()[j], positions[k][j]);
    }
  }
  trials.solve_together(points, survey_digits);
  std::vector<std::pair<double, std::size_t>> ranking;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const std::optional<Trials::Outcome> solve = trials.try_sample(points[k], survey_digits);
    const double merit = solve ? trials.merit_of(*solve).value : NAN;
    if (std::isfinite(merit)) ranking.emplace_back(merit, k);
  }
  std::ranges::sort(ranking);
  const double spacing =
      1.3 * std::pow(static_cast<double>(points.size()), -1. / static_cast<double>(dimension));
  std::vector<Vector> starts;
  for (auto one = ranking.begin(); one != ranking.end() && starts.size() < most_starts; ++one) {
    const auto is_neighbour = [&](const auto& better) {
      Vector offset = positions[one->second];
      add_scaled(offset, -1, positions[better.second]);
      return euclidean_norm(offset) < spacing;
    };
    if (std::none_of(ranking.begin(), one, is_neighbour)) starts.push_back(points[one->second]);
  }
  return starts;
}

void find_any_root(Trials& trials, int digits, SearchAnswer& answer) {
  const auto search_from = [&](const Vector& start) {
    answer.measured = {};
    NewtonSearch search(trials, start, digits, answer.measured);
    return ending_of(trials, start, [&] {
      search.approach();
      search.polish();
    });
  };
  const SearchEnd first = search_from(trials.start());
  SearchEnd end = first;
  int count = 1;
  if (end.ending == Ending::not_found) {
    for (const Vector& start : promising_starts(trials)) {
      ++count;
      end = search_from(start);
      if (end.ending != Ending::not_found) break;
    }
  }
  if (end.ending == Ending::not_found) {
    trials.keep(trials.best().x, 1);
    throw SearchEnd{Ending::not_found, first.reason + ". None of " + std::to_string(count) +
                                           " starting points led to a root"};
  }
  answer.warnings.push_back(
      "with several unknowns the search is local, so there may be other roots. This one was "
      "reached from " +
      std::string(count == 1 ? "the first guess" : "another start, since the first guess failed"));
  if (end.ending != Ending::accurate) throw end;
}

LocalOptimum optimum_from(const Vector& start, Trials& trials, int digits,
                          const std::vector<LocalOptimum>& earlier) {
  constexpr int digits_to_rank = 7;
  LocalOptimum optimum;
  NewtonSearch search(trials, start, digits, optimum.measured);
  optimum.end = ending_of(trials, start, [&] {
    search.approach();
    // Skip the costly accurate solves if an earlier start reached this point, or a better one.
    ValueWithBar here = trials.objective_of(trials.at(search.x(), digits_to_rank).goals);
    here.bar += search.expected_gain();
    for (const LocalOptimum& other : earlier) {
      if (other.end.ending == Ending::accurate &&
          (search.is_near(other.x) || exceeds(here, other.objective))) {
        throw SearchEnd{Ending::not_found, "no better optimum was found"};
      }
    }
    search.polish();
  });
  optimum.x = search.x();
  set_objective(optimum, trials, digits_to_rank);
  return optimum;
}

void find_best_optimum(Trials& trials, int digits, SearchAnswer& answer) {
  std::vector<Vector> starts = promising_starts(trials);
  starts.insert(starts.begin(), trials.start());
  std::vector<LocalOptimum> optima;
  for (const Vector& start : starts) optima.push_back(optimum_from(start, trials, digits, optima));
  optima = best_of(std::move(optima));
  // Finite differences that are scaled to the whole range miss a narrow valley or peak. So if the
  // search failed, or missed the best point tried, it is repeated from that point with smaller
  // scales.
  for (int zooms = 0; zooms < most_zooms; ++zooms) {
    if (optima[0].end.ending != Ending::not_found &&
        !exceeds(optima[0].objective, trials.best().merit)) {
      break;
    }
    trials.zoom_in(zoom_factor);
    const Vector start = trials.best().x;
    optima.insert(optima.begin(), optimum_from(start, trials, digits, {}));
    optima = best_of(std::move(optima));
  }
  conclude_with(optima[0], trials, answer);
  answer.warnings.push_back(
      "with several unknowns the search is local, so there may be a better optimum. This one is "
      "the best from " +
      std::to_string(starts.size()) + " starting points");
}

}  // namespace

void search_from_several_starts(Trials& trials, int digits, SearchAnswer& answer) {
  // Solve at the user's guess first, so that a mistake in the problem is thrown as an error.
  trials.at(trials.start(), survey_digits);
  if (trials.has_objective()) {
    find_best_optimum(trials, digits, answer);
  } else {
    find_any_root(trials, digits, answer);
  }
}

}  // namespace pudwr::detail
