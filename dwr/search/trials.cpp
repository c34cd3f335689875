#include "dwr/search/trials.hpp"

#include <algorithm>

#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/solve.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

constexpr int most_digits = 14;
/// The number of goals at which solve_together stops adding points to one solve.
constexpr std::size_t most_batched_goals = 80;

Measured measured_goals(const Level& level) {
  Measured goals;
  for (const GoalValue& goal : level.goals) {
    goals.values.push_back(goal.enriched);
    goals.bars.push_back(goal.error_bar.value_or(HUGE_VAL));
  }
  return goals;
}

}  // namespace

Trials::Trials(const Search& search, const Options& options, Observer observe)
    : search_(search), options_(options), observe_(std::move(observe)) {
  for (const Unknown& unknown : search.unknowns) {
    if (!(unknown.low < unknown.high && std::isfinite(unknown.high - unknown.low))) {
      throw InputError("the range of " + quote(unknown.name) + " must be low, high");
    }
    variables_.push_back(unknown.name);
    start_.push_back(std::clamp(unknown.guess, unknown.low, unknown.high));
  }
  for (const auto& [name, value] : search.sizes) {
    if (std::ranges::count(variables_, name) > 0) continue;
    variables_.push_back(name);
    start_.push_back(value);
  }
  const Trial first = search.state(named(start_));
  goal_count_ = first.problem.goal_names().size();
  best_ = {start_, {HUGE_VAL, 0}};
  const std::string goal = search.minimise + search.maximise;
  if (first.conditions.size() != (goal.empty() ? search.unknowns.size() : 0) ||
      (!search.minimise.empty() && !search.maximise.empty())) {
    throw InputError(
        "a search needs as many conditions as unknowns, or else one goal to minimise or maximise");
  }
  if (goal.empty()) return;
  const std::vector<std::string> names = first.problem.goal_names();
  objective_ = std::ranges::find(names, goal) - names.begin();
  if (objective_ == names.size()) {
    throw InputError("there is no goal " + quote(goal) + " to make least or largest" +
                     suggest(goal, names));
  }
  sign_ = search.minimise.empty() ? -1 : 1;
}

Search::Values Trials::named(const Vector& x) const {
  Search::Values values;
  for (std::size_t i = 0; i < x.size(); ++i) values[variables_[i]] = x[i];
  return values;
}

std::string Trials::describe(const Vector& x) const {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < unknowns().size(); ++i) {
    parts.push_back(variables_[i] + " = " + to_text(x[i], 4));
  }
  return join(parts);
}

double Trials::scale_of(std::size_t variable, const Vector& x) const {
  if (variable >= unknowns().size()) return x[variable] != 0 ? std::abs(x[variable]) : 1;
  const Unknown& unknown = unknowns()[variable];
  const double range = unknown.high - unknown.low;
  return (unknown.low > 0 ? std::min(x[variable], range) : range / 2) / zoom_;
}

Computation Trials::solve_problem(const Problem& problem, const Vector& x, int digits) {
  Options options = options_;
  options.digits = std::clamp(digits, 1, most_digits);
  if (options.max_seconds) {
    options.max_seconds = std::max(0., *options.max_seconds - watch_.seconds());
  }
  if (options.max_seconds == 0. && solves_ > 0 && !is_finishing_) {
    throw SearchEnd{Ending::max_seconds};
  }
  Computation computation(problem, options);
  Level level = solve(computation).levels.back();
  ++solves_;
  obstacle_ = level.ending != Ending::accurate ? level.ending
              : digits > most_digits           ? Ending::rounding
                                               : Ending::none;
  // A batched solve also has the goals of other points. The observer gets only those at x.
  level.goals.resize(goal_count_);
  if (observe_) observe_(named(x), level);
  return computation;
}

Measured Trials::slopes(std::size_t variable, const Vector& x, int digits, bool needs_bars) {
  const auto solve_at = [&](double shift, int own_digits) {
    Vector moved = x;
    moved[variable] += shift;
    return measured_goals(
        solve_problem(search_.state(named(moved)).problem, moved, own_digits).levels().back());
  };
  return slopes_by_differences(solve_at, scale_of(variable, x), digits, needs_bars,
                               [&] { return obstacle_ == Ending::none; });
}

// A solve that met a limit is not cached, since a later request would take it for accurate.
void Trials::remember(const Problem& problem, const Level& level, int digits) {
  if (shares_solves() && (obstacle_ == Ending::none || obstacle_ == Ending::rounding)) {
    cache_.store(problem, level, digits);
  }
}

ValueWithBar Trials::objective_of(const Measured& goals) const {
  return {sign_ * goals.values[objective_], goals.bars[objective_]};
}

ValueWithBar Trials::criterion_of(const Outcome& outcome) const {
  return has_objective() ? objective_of(outcome.goals)
                         : ValueWithBar{outcome.conditions.values[0], outcome.conditions.bars[0]};
}

ValueWithBar Trials::merit_of(const Outcome& outcome) const {
  if (has_objective()) return objective_of(outcome.goals);
  ValueWithBar merit{0, sum_of(outcome.conditions.bars)};
  for (const double value : outcome.conditions.values) merit.value += std::abs(value);
  return merit;
}

Trials::Outcome Trials::at(const Vector& x, int digits) { return evaluate(x, digits, true); }

void Trials::keep(const Vector& x, int digits) {
  if (!kept_ || kept_x_ != x || kept_digits_ < digits) at(x, digits);
}

Trials::Outcome Trials::sample(const Vector& x, int digits) { return evaluate(x, digits, false); }

std::optional<Trials::Outcome> Trials::try_sample(const Vector& x, int digits) {
  try {
    return sample(x, digits);
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const ComputationError&) {
    return std::nullopt;
  }
}

void Trials::solve_together(const std::vector<Vector>& points, int digits) {
  for (auto point = points.begin(); shares_solves() && point != points.end();) {
    std::optional<Problem> batch;
    const Vector* first = nullptr;
    for (; point != points.end(); ++point) {
      if (batch && batch->goal_names().size() >= most_batched_goals) break;
      try {
        const Problem problem = search_.state(named(*point)).problem;
        if (cache_.find(problem, digits)) continue;
        if (batch) {
          add_goals_of(problem, *batch);
        } else {
          batch = problem;
          first = &*point;
        }
      } catch (const InputError&) {  // skip this point; sample() will raise the error again
      }
    }
    if (!batch) return;
    // If the batched solve fails, nothing is cached, and sample() solves for each point separately.
    try {
      remember(*batch, solve_problem(*batch, *first, digits).levels().back(), digits);
    } catch (const InputError&) {
    } catch (const ComputationError&) {
    }
  }
}

Trials::Outcome Trials::evaluate(const Vector& x, int digits, bool must_keep) {
  const Trial trial = search_.state(named(x));
  std::optional<Computation> computation;
  Measured goals;
  if (const auto known = cache_.find(trial.problem, digits); known && !must_keep) {
    for (const auto& [value, bar] : *known) {
      goals.values.push_back(value);
      goals.bars.push_back(bar);
    }
  } else {
    computation = solve_problem(trial.problem, x, digits);
    goals = measured_goals(computation->levels().back());
    remember(trial.problem, computation->levels().back(), digits);
  }
  Outcome outcome = with_formulas(trial, std::move(goals), x, digits);
  const ValueWithBar merit = merit_of(outcome);
  const bool is_best = merit.value + merit.bar < best_.merit.value + best_.merit.bar;
  if (is_best) best_ = {x, merit};
  if (computation && (must_keep || is_best || !kept_)) {
    keep_computation(std::move(*computation), trial, outcome, x);
    kept_digits_ = digits;
  }
  return outcome;
}

void Trials::keep_computation(Computation computation, const Trial& trial, const Outcome& outcome,
                              const Vector& x) {
  Level level = computation.levels().back();
  for (const DerivedGoal& goal : trial.derived) {
    const double value = outcome.goals.values[level.goals.size()];
    level.goals.push_back({goal.name, value, value, {}, {}, false, goal.reference});
  }
  for (std::size_t i = 0; i < unknowns().size(); ++i) {
    level.goals.push_back({variables_[i], x[i], x[i], {}, {}, false, unknowns()[i].reference});
  }
  kept_ = SearchResult{std::move(computation), std::move(level)};
  kept_x_ = x;
}

Trials::Outcome Trials::with_formulas(const Trial& trial, Measured goals, const Vector& x,
                                      int digits) {
  Outcome outcome{std::move(goals), {}};
  KnownValues known;
  const std::vector<std::string> names = trial.problem.goal_names();
  for (std::size_t i = 0; i < names.size(); ++i) {
    known[entries_of(goal_value(names[i]))[0]] = {outcome.goals.values[i], outcome.goals.bars[i]};
  }
  for (const DerivedGoal& goal : trial.derived) {
    const std::vector<SymbolicExpression> nodes = postorder(scalar_of(goal.formula, "a goal"));
    for (std::size_t k = 0; k < names.size() * x.size(); ++k) {
      const std::size_t variable = k / names.size();
      const auto slope_of = [&](std::size_t i) {
        return entries_of(goal_slope(names[i], variables_[variable]))[0];
      };
      if (known.contains(slope_of(0)) ||
          std::ranges::count(nodes, slope_of(k % names.size())) == 0) {
        continue;
      }
      const Measured found = slopes(variable, x, digits - 1, true);
      for (std::size_t i = 0; i < names.size(); ++i) {
        known[slope_of(i)] = {found.values[i], found.bars[i]};
      }
    }
    append_formula(goal.formula, known, outcome.goals);
    known[entries_of(goal_value(goal.name))[0]] = {outcome.goals.values.back(),
                                                   outcome.goals.bars.back()};
  }
  for (const Expression& condition : trial.conditions) {
    append_formula(condition, known, outcome.conditions);
  }
  return outcome;
}

Trials::Outcome Trials::residual_at(const Vector& x, int digits, bool needs_bars) {
  Outcome outcome = at(x, digits);
  for (std::size_t i = 0; i < unknowns().size() && has_objective(); ++i) {
    const Measured found = slopes(i, x, digits - 1, needs_bars);
    outcome.conditions.values.push_back(sign_ * found.values[objective_]);
    outcome.conditions.bars.push_back(found.bars[objective_]);
  }
  return outcome;
}

SearchResult Trials::take_result() {
  if (!kept_) {  // time ran out before any solve was kept, so one is made now
    is_finishing_ = true;
    at(best_.x, 1);
  }
  SearchResult result = std::move(kept_.value());  // NOLINT(bugprone-unchecked-optional-access)
  for (GoalValue& goal : result.level.goals) {
    goal.error_bar = goal.lower = goal.upper = std::nullopt;
  }
  result.level.seconds = watch_.seconds();
  result.solves = solves_;
  return result;
}

}  // namespace pudwr::detail
