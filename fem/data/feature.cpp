#include "fem/data/feature.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <map>

#include "fem/form/derivative.hpp"
#include "fem/form/traversal.hpp"
#include "fem/hp/tables.hpp"

namespace pudwr::detail {
namespace {

constexpr Uses uses_solution = uses_role(Role::unknown) | uses_functional;
/// The path between two input vectors is bisected around unresolved features, down to this fraction
/// of its length, and into at most `most_boxes_on_a_way` intervals.
constexpr double narrowest_box = 1e-13;
constexpr int most_boxes_on_a_way = 400;
/// The most interpolation points in Feature::roughness. More would detect a feature no better.
constexpr int most_fitted_points = 24;

/// An estimate of the order of the expression's zeros, and so of the poles of its reciprocal. Roots
/// and powers scale the order; any other function of the solution is assumed to have order 2.
double order_of_zero(const SymbolicExpression& node) {
  if (!node.uses(uses_solution)) return 0;
  const std::vector<SymbolicExpression>& a = node->arguments;
  if (node->op == Op::sqrt) return order_of_zero(a[0]) / 2;
  return node->op == Op::power && a[1].is_constant() ? std::abs(a[1]->value) * order_of_zero(a[0])
                                                     : 2;
}

/// Whether this operation on the solution can have a peak, step or kink that sampling misses.
/// Roots, logarithms and poles no stronger than 1/|grad u| cannot, since nearby samples reveal
/// them.
bool may_hide_something(const SymbolicExpression& node) {
  const std::vector<SymbolicExpression>& a = node->arguments;
  if (!node.uses(uses_solution) || is_functional(node->op)) return false;
  if (node->op == Op::select) return a[0].uses(uses_solution);
  if (node->op == Op::divide) return order_of_zero(a[1]) > 1;
  if (node->op == Op::power) {
    return !a[1].is_constant() || (a[1]->value < 0 && order_of_zero(node) > 1);
  }
  return is_condition(node->op) ||
         (is_function(node->op) && node->op != Op::sqrt && node->op != Op::log);
}

/// Whether a few samples in a cell show the expression's whole range, as they do for a field. That
/// holds if it is affine in the fields, or a smooth function of their gradients alone, like a norm.
bool varies_like_a_field(const SymbolicExpression& expression) {
  if (expression.uses(uses_functional) ||
      std::ranges::any_of(postorder(expression, uses_solution), may_hide_something)) {
    return false;
  }
  const std::vector<Symbol> held = symbols_in(expression, Role::unknown);
  return std::ranges::none_of(held, [](Symbol s) { return s.derivative == Derivative::none; }) ||
         std::ranges::none_of(held, [&](Symbol s) {
           return partial_derivative(expression, SymbolicExpression(s)).uses(uses_solution);
         });
}

/// The left or right side of a condition in the formula, if the fields enter the formula only
/// through that side.
std::optional<SymbolicExpression> switching_quantity_of(const SymbolicExpression& formula) {
  for (const SymbolicExpression& node : postorder(formula, uses_solution)) {
    if (!is_condition(node->op)) continue;
    for (const SymbolicExpression& quantity : node->arguments) {
      if (!quantity.uses(uses_solution) || !varies_like_a_field(quantity)) continue;
      const auto is_other = [&](const SymbolicExpression& part) { return part != quantity; };
      const auto is_field = [](const SymbolicExpression& part) {
        return part->op == Op::symbol && part.uses(uses_fields);
      };
      if (std::ranges::none_of(postorder({&formula, 1}, is_other), is_field)) return quantity;
    }
  }
  return std::nullopt;
}

SymbolicExpression with_numbered_inputs(const SymbolicExpression& formula, bool joins_inputs,
                                        std::vector<SymbolicExpression>& inputs) {
  const std::optional<SymbolicExpression> joined =
      joins_inputs ? switching_quantity_of(formula) : std::nullopt;
  const auto is_input = [&](const SymbolicExpression& node) {
    return node == joined || node->op == Op::symbol || is_functional(node->op) ||
           !node.uses(uses_fields | uses_functional);
  };
  ExpressionMap<SymbolicExpression> renamed;
  for (const SymbolicExpression& node : postorder({&formula, 1}, std::not_fn(is_input))) {
    if (node.is_constant()) {
      renamed[node] = node;
    } else if (is_input(node)) {
      renamed[node] = symbol(Role::unknown, static_cast<int>(inputs.size()));
      inputs.push_back(node);
    } else {
      std::vector<SymbolicExpression> arguments = node->arguments;
      for (SymbolicExpression& argument : arguments) argument = renamed.at(argument);
      renamed[node] = rebuild(node, arguments);
    }
  }
  return renamed.at(formula);
}

/// Polynomial interpolation in Gauss points, by the barycentric formula.
class Interpolant {
 public:
  Interpolant(int points, const auto& function) : rule_(gauss_rule(points)) {
    for (int q = 0; q < rule_.point_count; ++q) {
      const double node = rule_.points[q];
      values_.push_back(function(node));
      weights_.push_back((q % 2 == 0 ? 1 : -1) * std::sqrt(node * (1 - node) * rule_.weights[q]));
    }
  }

  double operator()(double s) const {
    std::array<double, 2> sums{};
    for (int q = 0; q < rule_.point_count; ++q) {
      const double node = rule_.points[q];
      if (s == node) return values_[q];
      const double weight = weights_[q] / (s - node);
      sums = {sums[0] + weight * (values_[q] - values_[0]), sums[1] + weight};
    }
    return values_[0] + sums[0] / sums[1];
  }

 private:
  const QuadratureRule& rule_;
  Vector values_;
  Vector weights_;
};

}  // namespace

Feature::Feature(const SymbolicExpression& formula, bool joins_inputs)
    : program_(with_numbered_inputs(formula, joins_inputs, inputs_)) {}

Enclosure Feature::enclose_path(ConstView from, ConstView to, Interval part) const {
  std::vector<Interval> box(from.size());
  for (std::size_t i = 0; i < box.size(); ++i) {
    const auto [low, high] =
        std::minmax({std::lerp(from[i], to[i], part.low), std::lerp(from[i], to[i], part.high)});
    box[i] = {low, high};
  }
  return enclose(box);
}

double Feature::value_on_path(ConstView from, ConstView to, double share) const {
  Vector state(from.size());
  for (std::size_t i = 0; i < state.size(); ++i) state[i] = std::lerp(from[i], to[i], share);
  return program_.value_at(state);
}

std::array<double, 2> Feature::summit(ConstView from, ConstView to) const {
  constexpr int most_bisections = 60;
  std::array<double, 2> best = std::max(std::array{value_on_path(from, to, 0), 0.},
                                        std::array{value_on_path(from, to, 1), 1.});
  // The intervals of the path that remain to be searched, keyed by an upper bound on the formula.
  std::multimap<double, Interval, std::greater<>> parts{{HUGE_VAL, {0, 1}}};
  for (int i = 0; i < most_bisections && !parts.empty() && parts.begin()->first > best[0]; ++i) {
    const auto [low, high] = parts.extract(parts.begin()).mapped();
    const double middle = (low + high) / 2;
    if (const double value = value_on_path(from, to, middle); value > best[0]) {
      best = {value, middle};
    }
    for (const Interval half : {Interval{low, middle}, {middle, high}}) {
      const double bound = enclose_path(from, to, half).range.high;
      if (bound > best[0]) parts.emplace(bound, half);
    }
  }
  return best;
}

double Feature::roughness(ConstView from, ConstView to, int gauss_points, Distance kind) const {
  const auto value_at = [&](double share) { return value_on_path(from, to, share); };
  const auto is_resolved_on = [&](Interval part) {
    return enclose_path(from, to, part).is_resolved();
  };
  if (is_resolved_on({0, 1})) return 0;

  const int points = std::min(2 * gauss_points, most_fitted_points);
  const Interpolant polynomial(points, value_at);
  std::deque<Interval> ways;
  for (int i = 0; i < points; ++i) ways.push_back({1. * i / points, (i + 1.) / points});
  double distance = 0;
  for (int boxes = 0; !ways.empty(); ways.pop_front()) {
    const auto [low, high] = ways.front();
    if (high - low > narrowest_box && ++boxes < most_boxes_on_a_way &&
        !is_resolved_on({low, high})) {
      ways.insert(ways.end(), {{low, (low + high) / 2}, {(low + high) / 2, high}});
      continue;
    }
    const QuadratureRule& rule = gauss_rule(3);
    for (int q = 0; q < rule.point_count; ++q) {
      const double s = std::lerp(low, high, rule.points[q]);
      const double gap = std::abs(value_at(s) - polynomial(s));
      if (!std::isfinite(gap)) continue;
      distance = kind == Distance::mean ? distance + (high - low) * rule.weights[q] * gap
                                        : std::max(distance, gap);
    }
  }
  return distance;
}

std::optional<SymbolicExpression> only_switch_in(const SymbolicExpression& formula) {
  std::vector<SymbolicExpression> rough = postorder(formula, uses_solution);
  std::erase_if(rough, [](const SymbolicExpression& node) {
    return !may_hide_something(node) ||
           (node->op == Op::select && is_condition(node->arguments[0]->op));
  });
  const bool is_alone = rough.size() == 1 && is_condition(rough[0]->op);
  return is_alone && switching_quantity_of(formula) ? std::optional(rough[0]) : std::nullopt;
}

bool is_ramp(const SymbolicExpression& formula) {
  const std::vector<SymbolicExpression>& a = formula->arguments;
  if (formula->op == Op::negate) return is_ramp(a[0]);
  if (formula->op == Op::multiply) return a[0].is_constant() && is_ramp(a[1]);
  if (formula->op == Op::divide) return a[1].is_constant() && is_ramp(a[0]);
  if (formula->op != Op::select || a[0]->op != Op::less || !a[2].is(0)) return false;
  const SymbolicExpression& gap = a[0]->arguments[0];
  return a[0]->arguments[1].is(0) && a[1] == -gap && varies_like_a_field(gap);
}

// Applies the chain rule from the root of the expression down. A product of two non-smooth factors
// counts as one feature, since it may be non-zero only between the samples.
std::vector<std::array<SymbolicExpression, 2>> features_in(const SymbolicExpression& expression) {
  const std::vector<SymbolicExpression> nodes = postorder(expression, uses_solution);
  ExpressionMap<bool> is_rough;
  for (const SymbolicExpression& node : nodes) {
    is_rough[node] = node.uses(uses_solution) && !is_functional(node->op) &&
                     (may_hide_something(node) ||
                      std::ranges::any_of(node->arguments, [&](const SymbolicExpression& a) {
                        return is_rough[a];
                      }));
  }
  std::vector<std::array<SymbolicExpression, 2>> features;
  ExpressionMap<SymbolicExpression> slopes{{expression, 1}};
  for (auto next = nodes.rbegin(); next != nodes.rend(); ++next) {
    const SymbolicExpression& node = *next;
    if (!is_rough[node] || !slopes.contains(node)) continue;
    const SymbolicExpression slope = slopes.at(node);
    const bool is_rough_product = node->op == Op::multiply &&
                                  !node.uses(uses_fields & ~uses_solution) &&
                                  is_rough[node->arguments[0]] && is_rough[node->arguments[1]];
    if (may_hide_something(node) || is_rough_product) {
      features.push_back({node, slope});
      continue;
    }
    for (std::size_t i = 0; i < node->arguments.size(); ++i) {
      if (is_rough[node->arguments[i]]) {
        slopes[node->arguments[i]] =
            slopes[node->arguments[i]] + slope * derivative_by_argument(node, i);
      }
    }
  }
  return features;
}

}  // namespace pudwr::detail
