#include "verify/support/runs.hpp"

#include <algorithm>

namespace pudwr::verify {
namespace {

/// A file says in a comment how many digits of its reference are known, if not all.
double doubt_in_reference(const app::ProblemFile& file) {
  const std::size_t at = file.text.find("# digits: ");
  return 5 * std::pow(10., at == std::string::npos ? -13 : -std::stoi(file.text.substr(at + 10)));
}

}  // namespace

Level answer_to(const app::ProblemFile& file) {
  return file.search ? find(*file.search, file.options).level
                     : solve(file.problem, file.options).levels.back();
}

double error_over_bar(const app::ProblemFile& file, const Level& level) {
  double worst = -HUGE_VAL;
  for (const GoalValue& goal : level.goals) {
    if (!goal.error_bar) return NAN;
    if (!goal.reference) continue;
    const double error = std::abs(goal.enriched - *goal.reference);
    const double bar = *goal.error_bar + doubt_in_reference(file) * std::abs(*goal.reference);
    if (std::isnan(error + bar)) return NAN;
    worst = std::max(worst, error == 0 ? 0 : error / bar);
  }
  return worst < 0 ? NAN : worst;
}

double worst_case(double ratio, bool has_reached) {
  return std::isnan(ratio) && has_reached ? HUGE_VAL : ratio;
}

const Result& run(const std::string& problem, const app::Overrides& overrides) {
  static std::map<
      std::tuple<std::string, std::vector<std::string>, std::map<std::string, std::string>, bool>,
      Result>
      known;
  const std::tuple key{problem, overrides.definitions, overrides.adapt, overrides.wants_digits};
  if (known.contains(key)) return known.at(key);
  const app::ProblemFile file = app::load_problem(problem, overrides);
  return known.emplace(key, solve(file.problem, file.options)).first->second;
}

const Levels& run_to(const std::string& problem, double dofs, const std::string& marking) {
  return run(problem, {.adapt = {{"tolerance", "0"},
                                 {"max_dofs", std::to_string(dofs)},
                                 {"marking", marking}}})
      .levels;
}

std::span<const Level> from(double dofs, const Levels& levels) {
  const auto first = std::ranges::find_if(
      levels, [&](const Level& level) { return static_cast<double>(level.dofs) >= dofs; });
  if (first == levels.end()) throw Error("no level has " + std::to_string(dofs) + " unknowns");
  return {first, levels.end()};
}

double largest(std::span<const Level> levels, const Quantity& quantity) {
  double most = -HUGE_VAL;
  for (const Level& level : levels) {
    const double value = quantity(level);
    if (std::isnan(value)) return value;
    most = std::max(most, value);
  }
  return most;
}

double rate_of(std::span<const Level> levels, const Quantity& quantity) {
  std::vector<double> slopes;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    for (const Level& later : levels.subspan(i + 1)) {
      slopes.push_back(std::log(std::abs(quantity(later) / quantity(levels[i]))) /
                       (std::log(later.dofs) - std::log(levels[i].dofs)));
    }
  }
  std::ranges::sort(slopes);
  return slopes.at(slopes.size() / 2);
}

double at_dofs(const Levels& levels, double dofs, const Quantity& quantity) {
  const Level* after = from(dofs, levels).data();
  if (after == levels.data()) return std::abs(quantity(*after));
  return std::abs(quantity(*after)) *
         std::pow(dofs / static_cast<double>(after->dofs), rate_of({after - 1, 2}, quantity));
}

}  // namespace pudwr::verify
