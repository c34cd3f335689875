#include "dwr/time/instant.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/data.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

constexpr std::size_t most_functionals = 100;

Equation with_rates_as_fields(Equation equation, const Form& residual) {
  const int n = static_cast<int>(equation.component_names.size());
  equation.residual = with_fitted_loads(
      residual.with(Role::known, [&](int c) { return symbol(Role::unknown, c + n); }));
  for (int c = 0; c < n; ++c) {
    equation.component_names.push_back("dt(" + equation.component_names[c] + ")");
  }
  return equation;
}

/// Wraps each functional for which the goal gives no time in an at_time at the final time, and
/// replaces dt(u) by the extra components that represent it.
std::vector<Goal> with_windows(std::vector<Goal> goals, const Model& model, double end) {
  const int n = static_cast<int>(model.equation.component_names.size());
  for (Goal& goal : goals) {
    goal.formula = rewrite_deeply(
        goal.formula, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          const auto [role, component, derivative] = node->symbol;
          return node->op == Op::symbol && role == Role::known
                     ? symbol(Role::unknown, component + n, derivative)
                     : rebuilt;
        });
    goal.formula = rewrite(goal.formula, uses_functional,
                           [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                             return is_functional(node->op) && node->op < Op::time_value
                                        ? SymbolicExpression(Node{Op::time_value, {node, end}})
                                        : rebuilt;
                           });
  }
  return goals;
}

std::vector<SymbolicExpression> windows_in(const std::vector<Goal>& goals) {
  std::vector<SymbolicExpression> windows;
  for (const Goal& goal : goals) {
    for (const SymbolicExpression& window : functionals_in(goal.formula)) {
      if (std::ranges::count(windows, window) == 0) windows.push_back(window);
    }
  }
  return windows;
}

std::vector<Goal> terms_of(const std::vector<SymbolicExpression>& windows) {
  std::vector<Goal> terms;
  // Each maximum in space is labelled with the index of its term. The same formula may peak at
  // different places in different terms, so the two must not merge into one node.
  for (const SymbolicExpression& window : windows) {
    const auto own = [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
      return node->op == Op::maximum
                 ? SymbolicExpression(Node{.op = Op::maximum,
                                           .arguments = node->arguments,
                                           .value = static_cast<double>(terms.size()),
                                           .tag = node->tag})
                 : rebuilt;
    };
    terms.push_back({"over time", rewrite(window->arguments[0], uses_functional, own)});
  }
  return terms;
}

}  // namespace

InstantProblem::InstantProblem(const Model& model, std::vector<CellPart> parts)
    : parts_(std::move(parts)),
      plain_(model.equation),
      whole_(with_rates_as_fields(model.equation, model.equation.residual)),
      equation_(model.stored.terms().empty() ? whole_
                                             : with_rates_as_fields(model.equation, model.rest)),
      stored_(model.stored),
      storage_varies_(model.storage_varies_in_space),
      interval_(model.interval.value_or(std::array{0., 1.})),
      goals_(with_windows(model.goals, model, interval_[1])),
      time_operators_(windows_in(goals_)),
      terms_(stated_goals(terms_of(time_operators_), whole_, *model.mesh)) {
  if (terms_.functionals().size() > most_functionals) {
    throw InputError("the goals hold more than " + std::to_string(most_functionals) +
                     " integrals, point values and reactions");
  }
  fit_data(terms_);
  for (const Goal& term : terms_.list()) {
    rough_terms_.push_back(
        features_in(term.formula).empty() ? std::nullopt : std::optional(Feature(term.formula)));
  }
  for (std::size_t i = 0; i < goals_.size(); ++i) {
    const std::vector<SymbolicExpression> stated = functionals_in(model.goals[i].formula);
    const auto first = std::ranges::find_if(
        stated, [](const SymbolicExpression& f) { return f->op >= Op::time_value; });
    shown_.push_back(first == stated.end() ? goals_[i].formula
                                           : with_windows({{"", *first}}, model, 0)[0].formula);
  }
}

bool InstantProblem::has_peak(std::size_t term) const {
  return std::ranges::any_of(functionals_in(terms_.list()[term].formula),
                             [](const SymbolicExpression& f) { return f->op == Op::maximum; });
}

void InstantProblem::take_event_weights(const InstantProblem& uncut) {
  event_weights_ = uncut.event_weights_;
  others_ = uncut.others_;
  for (std::size_t j = 0; j < terms_.functionals().size(); ++j) {
    if (terms_.stated_functionals()[j]->op != Op::maximum) continue;
    Form here;
    for (auto [measure, value] : uncut.terms_.functionals()[j].terms()) {
      for (const CellPart& part : parts_of(std::exchange(measure.members, {}).at(0), parts_)) {
        measure.members.push_back(static_cast<Index>(&part - parts_.data()));
      }
      here = here + Form(measure, value);
    }
    terms_.set_functional(j, here);
  }
}

Form InstantProblem::on_uncut_mesh(const Form& point_value) const {
  Form there;
  for (auto [measure, value] : point_value.terms()) {
    measure.members = {parts_[measure.members.at(0)].root};
    there = there + Form(measure, value);
  }
  return there;
}

Vector InstantProblem::weights_inside(const Step& step, double gauss_weight) const {
  Vector weights;
  for (const SymbolicExpression& window : time_operators_) {
    const std::vector<SymbolicExpression>& a = window->arguments;
    const bool covers =
        window->op == Op::time_integral &&
        (a.size() == 1 || (a[1]->value < step.at(0.5) && step.at(0.5) < a[2]->value));
    weights.push_back(covers ? gauss_weight * step.length : 0);
  }
  return weights;
}

Vector InstantProblem::weights_at_end(const Step& step) const {
  const double slack = std::min(2e-11 * (interval_[1] - interval_[0]), step.length / 4);
  Vector weights;
  for (const SymbolicExpression& window : time_operators_) {
    weights.push_back(window->op == Op::time_value &&
                              std::abs(window->arguments[1]->value - step.at(1)) <= slack
                          ? 1
                          : 0);
  }
  for (const auto& [term, event] : event_weights_) {
    weights[term] = std::abs(event[0] - step.at(1)) <= slack ? event[1] : 0;
  }
  for (const auto& [term, others] : others_) {
    if (const auto found = others.find(step.at(1)); found != others.end()) {
      weights[term] += found->second;
    }
  }
  return weights;
}

double InstantProblem::evaluate_on(const SymbolicExpression& formula, const Vector& sums) const {
  return evaluate(formula, [&](const SymbolicExpression& node) {
    return is_functional(node->op)
               ? std::optional(
                     sums[std::ranges::find(time_operators_, node) - time_operators_.begin()])
               : std::nullopt;
  });
}

Vector InstantProblem::values(const Vector& sums) const {
  Vector values;
  for (const Goal& goal : goals_) {
    values.push_back(evaluate_on(goal.formula, sums));
    if (!std::isfinite(values.back())) {
      throw ComputationError("the goal " + quote(goal.name) + " is not finite");
    }
  }
  return values;
}

Vector InstantProblem::slopes(const Vector& factors, const Vector& sums) const {
  Vector slopes(sums.size());
  for (std::size_t i = 0; i < goals_.size(); ++i) {
    for (std::size_t j = 0; j < sums.size() && factors[i] != 0; ++j) {
      slopes[j] +=
          factors[i] * evaluate_on(partial_derivative(goals_[i].formula, time_operators_[j]), sums);
    }
  }
  return slopes;
}

double InstantProblem::roughness_of_term(std::size_t term, const std::vector<Vector>& functionals,
                                         int gauss_points, Distance kind) const {
  const std::optional<Feature>& feature = rough_terms_[term];
  if (!feature) return 0;
  const std::vector<SymbolicExpression>& stated = terms_.stated_functionals();
  std::vector<Vector> states(functionals.size());
  for (std::size_t q = 0; q < states.size(); ++q) {
    for (const SymbolicExpression& input : feature->inputs()) {
      states[q].push_back(functionals[q][std::ranges::find(stated, input) - stated.begin()]);
    }
  }
  double roughness = 0;
  for (std::size_t i = 0; i < feature->inputs().size(); ++i) {
    const auto [low, high] =
        std::ranges::minmax(states, {}, [&](const Vector& state) { return state[i]; });
    roughness = std::max(roughness, feature->roughness(low, high, gauss_points, kind));
  }
  return roughness;
}

Vector InstantProblem::shown(const Vector& terms) const {
  Vector values;
  for (const SymbolicExpression& formula : shown_) values.push_back(evaluate_on(formula, terms));
  return values;
}

Form InstantProblem::tangent(int first) const {
  Form sum;
  for (const Form& functional : terms_.functionals()) {
    const SymbolicExpression slope = symbol(Role::clock, first++);
    sum = sum +
          functional.map([&](const SymbolicExpression& integrand) { return slope * integrand; });
  }
  return sum;
}

}  // namespace pudwr::detail
