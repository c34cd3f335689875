#include "dwr/search/answer.hpp"

#include <algorithm>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

double excess_of(const Measured& answer, const Vector& typical_sizes, int digits) {
  double excess = 0;
  for (std::size_t i = 0; i < answer.values.size(); ++i) {
    const double bar = answer.bars[i];
    if (!std::isfinite(bar)) return HUGE_VAL;
    const double size = std::abs(answer.values[i]);
    if (bar > 0) excess = std::max(excess, bar / (size + (size <= bar ? typical_sizes[i] : 0)));
  }
  return excess * std::pow(10., digits);
}

SearchEnd ending_of(const Trials& trials, const Vector& x, const std::function<void()>& search) {
  const auto failure = [&](const std::exception& error) {
    return SearchEnd{Ending::not_found, "a solve failed in the search from " + trials.describe(x) +
                                            ": " + error.what()};
  };
  try {
    search();
    return {Ending::accurate};
  } catch (const SearchEnd& end) {
    if (end.ending == Ending::max_seconds) throw;
    return end;
  } catch (const InputError& error) {
    return failure(error);
  } catch (const ComputationError& error) {
    return failure(error);
  }
}

SearchEnd optimum_at_end(const Trials& trials, std::size_t unknown, const Vector& x) {
  return {Ending::not_found, "the optimum lies at the end of the range of " +
                                 quote(trials.unknowns()[unknown].name) + ", at " +
                                 trials.describe(x) + "; it would go on beyond"};
}

void set_objective(LocalOptimum& optimum, Trials& trials, int digits) {
  if (optimum.end.ending == Ending::not_found) optimum.measured = {};
  if (!optimum.measured.values.empty()) {
    optimum.objective = trials.objective_of(optimum.measured);
    return;
  }
  const std::optional<Trials::Outcome> solve = trials.try_sample(optimum.x, digits);
  optimum.objective = solve ? trials.objective_of(solve->goals) : ValueWithBar{HUGE_VAL, 0};
}

std::vector<LocalOptimum> best_of(std::vector<LocalOptimum> optima) {
  const ValueWithBar best = std::ranges::min(optima, {}, [](const LocalOptimum& one) {
                              return one.objective.value + one.objective.bar;
                            }).objective;
  std::erase_if(optima, [&](const LocalOptimum& one) { return exceeds(one.objective, best); });
  std::ranges::stable_partition(
      optima, [](const LocalOptimum& one) { return one.end.ending == Ending::accurate; });
  return optima;
}

void conclude_with(const LocalOptimum& optimum, Trials& trials, SearchAnswer& answer) {
  const Trials::Point best = trials.best();
  if (exceeds(optimum.objective, best.merit)) {
    trials.keep(best.x, 1);
    if (optimum.end.ending == Ending::not_found) throw optimum.end;
    throw SearchEnd{Ending::not_found, "no optimum was found near " + trials.describe(best.x) +
                                           ", which is better than the local optimum at " +
                                           trials.describe(optimum.x)};
  }
  answer.measured = optimum.measured;
  trials.keep(optimum.x, 1);
  if (optimum.end.ending != Ending::accurate) throw optimum.end;
}

}  // namespace pudwr::detail
