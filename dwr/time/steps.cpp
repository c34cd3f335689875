#include "dwr/time/steps.hpp"

#include <algorithm>

#include "dwr/time/pulse_screen.hpp"
#include "fem/data/switching_points.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

/// No step of the first level is longer than this fraction of the interval.
constexpr double longest_first_step = 0.26;
/// Breaks that are closer than this fraction of the interval are merged.
constexpr double same_instant = 1e-11;
/// Where the data vary steeply in time, a step of the first level is halved at most
/// `most_first_halvings` times, and only while there are fewer than `most_first_steps` steps.
constexpr int most_first_halvings = 24;
constexpr std::size_t most_first_steps = 20'000;

/// Collects the largest subexpressions that depend on the time but on no field.
void collect_time_data(const SymbolicExpression& expression,
                       std::vector<SymbolicExpression>& parts) {
  const auto is_data = [](const SymbolicExpression& node) {
    return !node.uses(~(uses_role(Role::clock) | uses_role(Role::geometry)));
  };
  const auto is_mixed = [&](const SymbolicExpression& node) { return !is_data(node); };
  for (const SymbolicExpression& node : postorder({&expression, 1}, is_mixed)) {
    if (is_functional(node->op)) collect_time_data(node->arguments[0], parts);
    if (is_data(node) && node.uses(uses_role(Role::clock))) parts.push_back(node);
  }
}

/// Rewrites a formula of the time alone with x in place of the time, as switching_points expects.
SymbolicExpression as_formula_of_x(const SymbolicExpression& part) {
  return substitute(part, Role::clock, [](Symbol) { return symbol(Role::geometry, position_x); });
}

std::vector<double> breaks_of(const Statement& statement,
                              const std::vector<SymbolicExpression>& parts, Interval whole) {
  std::vector<double> breaks;
  for (const SymbolicExpression& node :
       postorder(parts, [](const SymbolicExpression&) { return true; })) {
    if ((!is_condition(node->op) && node->op != Op::table) ||
        node->uses != uses_role(Role::clock)) {
      continue;
    }
    std::ranges::copy(switching_points(as_formula_of_x(node), whole), std::back_inserter(breaks));
  }
  for (const Goal& goal : statement.goals) {
    for (const SymbolicExpression& node : postorder(goal.formula)) {
      const SymbolicExpression asked = node->op == Op::sensitivity ? node->arguments[0] : node;
      for (const SymbolicExpression& functional : functionals_in(asked)) {
        for (std::size_t i = 1;
             functional->op >= Op::time_value && i < functional->arguments.size(); ++i) {
          breaks.push_back(functional->arguments[i]->value);
        }
      }
    }
  }
  const double gap = same_instant * (whole.high - whole.low);
  std::erase_if(breaks,
                [&](double time) { return time < whole.low + gap || time > whole.high - gap; });
  breaks.insert(breaks.end(), {whole.low, whole.high});
  std::ranges::sort(breaks);
  breaks.erase(
      std::unique(breaks.begin(), breaks.end(), [&](double a, double b) { return b - a < gap; }),
      breaks.end());
  return breaks;
}

void add_steps(const Step& step, double longest, const PulseScreen& data, int halvings,
               std::size_t most, std::vector<Step>& steps) {
  const Interval times{step.start, step.at(1)};
  const bool may_split = halvings < most_first_halvings && steps.size() < most;
  if (step.length <= longest &&
      !(may_split &&
        (data.is_steep(times) || (halvings < most_first_halvings / 2 && data.is_rough(times))))) {
    steps.push_back(step);
    return;
  }
  for (const Step& half : step.halves()) add_steps(half, longest, data, halvings + 1, most, steps);
}

// Repeated halving may give nearly twice as many steps as the data need. So this also tries
// dividing the interval into five or three pieces before halving, and keeps that result if it has
// clearly fewer steps.
std::vector<Step> steps_between(double start, double end, double longest, const PulseScreen& data,
                                std::size_t most) {
  constexpr std::size_t worth_another_try = 100;
  std::vector<Step> fewest;
  for (const int pieces : {1, 5, 3}) {
    std::vector<Step> steps;
    for (int i = 0; i < pieces; ++i) {
      add_steps({start + i * (end - start) / pieces, (end - start) / pieces, i == 0}, longest, data,
                0, most, steps);
    }
    if (fewest.empty() || steps.size() < fewest.size() * 7 / 8) fewest = std::move(steps);
    if (fewest.size() < worth_another_try) break;
  }
  return fewest;
}

}  // namespace

std::vector<Step> all_halved(const std::vector<Step>& steps) {
  std::vector<Step> halved;
  for (const Step& step : steps) std::ranges::copy(step.halves(), std::back_inserter(halved));
  return halved;
}

std::vector<Step> first_steps(const Statement& statement) {
  const auto [start, end] = statement.interval.value_or(std::array{0., 1.});
  std::vector<SymbolicExpression> parts;
  collect_time_data(with_parameters_fixed(statement.sum.value_or(0)), parts);
  for (const Goal& goal : statement.goals) {
    collect_time_data(with_parameters_fixed(goal.formula), parts);
  }
  for (const StatedCondition& given : statement.conditions) {
    collect_time_data(with_parameters_fixed(given.value), parts);
  }

  const PulseScreen data(parts, *statement.mesh);
  const std::vector<double> breaks = breaks_of(statement, parts, {start, end});
  std::vector<Step> steps;
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    std::ranges::copy(
        steps_between(breaks[i - 1], breaks[i], longest_first_step * (end - start), data,
                      most_first_steps - std::min(most_first_steps, steps.size())),
        std::back_inserter(steps));
  }
  // Data that depend on position and time may be narrow in space during only one of these steps, so
  // the quadrature error of the data is measured on every step.
  if (std::ranges::any_of(parts, [](const SymbolicExpression& part) {
        return part.uses(uses_role(Role::geometry));
      })) {
    for (Step& step : steps) {
      step.watched_length = step.length * data.mean_over_middle({step.start, step.at(1)});
    }
  }
  return steps;
}

}  // namespace pudwr::detail
