#include "fem/data/enclosure.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

// A function counts as resolved on a box within the next three limits: it is then analytic far
// enough around the box for Gauss rules to gain about a digit per point. resolved_spread limits the
// ratio of the largest to the smallest argument of a division, root or logarithm.
constexpr double resolved_spread = 5.5;
constexpr double resolved_phase = 8;    // the change in an exponent or an angle
constexpr double resolved_front = 2.5;  // the change in the argument of tanh or erf
constexpr double vanished_exponent = -50;
constexpr double saturated_front = 20;

constexpr double pi = std::numbers::pi;
constexpr Interval everything{-HUGE_VAL, HUGE_VAL};

Interval hull(std::initializer_list<double> values) {
  if (std::ranges::any_of(values, [](double x) { return std::isnan(x); })) return everything;
  return {std::min(values), std::max(values)};
}

double width_of(Interval a) { return a.high - a.low; }
double nearest_to_zero(Interval a) { return std::max({0., a.low, -a.high}); }
double farthest_from_zero(Interval a) { return std::max(-a.low, a.high); }

double spread_of(Interval a) {
  return a.low == a.high ? 1 : farthest_from_zero(a) / nearest_to_zero(a);
}

Interval times(Interval a, Interval b) {
  const auto product = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  return hull({product(a.low, b.low), product(a.low, b.high), product(a.high, b.low),
               product(a.high, b.high)});
}

Interval reciprocal(Interval a) {
  if (a.low < 0 && a.high > 0) return everything;
  return {a.high == 0 ? -HUGE_VAL : 1 / a.high, a.low == 0 ? HUGE_VAL : 1 / a.low};
}

Interval whole_power(Interval a, double n) {
  if (n < 0) return reciprocal(whole_power(a, -n));
  const auto power = [n](double x) { return n == 2 ? x * x : std::pow(x, n); };
  if (std::fmod(n, 2) != 0) return {power(a.low), power(a.high)};
  // The upper bound is widened if the base passes through zero. Near its minimum, a sum of squares
  // has complex zeros that are closer than its real range suggests.
  const double margin = a.low < 0 && a.high > 0 ? 3 : 1;
  return {power(nearest_to_zero(a)), margin * power(farthest_from_zero(a))};
}

Interval sine(Interval a) {
  if (!(width_of(a) < 2 * pi)) return {-1, 1};
  const auto holds = [&](double angle) {
    return angle + 2 * pi * std::ceil((a.low - angle) / (2 * pi)) <= a.high;
  };
  const Interval ends = hull({std::sin(a.low), std::sin(a.high)});
  return {holds(-pi / 2) ? -1 : ends.low, holds(pi / 2) ? 1 : ends.high};
}

Interval monotone(Op op, Interval a, Interval domain = everything) {
  return hull({compute(op, std::clamp(a.low, domain.low, domain.high)),
               compute(op, std::clamp(a.high, domain.low, domain.high))});
}

void inherit(Enclosure& result, const Enclosure& from) {
  result.is_steep = result.is_steep || from.is_steep;
  result.is_abrupt = result.is_abrupt || from.is_abrupt;
  result.is_singular = result.is_singular || from.is_singular;
  result.is_opaque = result.is_opaque || from.is_opaque;
  if (from.cut_count == 0) return;
  result.cut_count = result.cut_count == 0 || result.cut == from.cut
                         ? std::max(result.cut_count, from.cut_count)
                         : 2;
  result.cut = from.cut;
}

void add_cut(Enclosure& result, Cut cut, int count = 1) {
  inherit(result, {.cut_count = std::min(count, 2), .cut = cut});
}

void enclose_power(Enclosure& f, const Enclosure& a, Interval b) {
  const bool is_whole = b.low == b.high && b.low == std::round(b.low);
  const Interval base{std::max(a.range.low, 0.), std::max(a.range.high, 0.)};
  f.range = is_whole ? whole_power(a.range, b.low)
                     : hull({std::pow(base.low, b.low), std::pow(base.low, b.high),
                             std::pow(base.high, b.low), std::pow(base.high, b.high)});
  f.spread = a.spread;
  f.is_singular = f.is_singular || (!(is_whole && b.low >= 0) && a.spread > resolved_spread);
  if (b.low != b.high && std::log(spread_of(f.range)) > resolved_phase) {
    f.is_steep = f.is_abrupt = true;
  }
}

void enclose_angle(Enclosure& f, Interval y, Interval x) {
  const double distance = std::hypot(nearest_to_zero(y), nearest_to_zero(x));
  const bool crosses_branch = y.low < 0 && y.high > 0 && x.low < 0;
  f.is_singular =
      f.is_singular || crosses_branch || std::max(width_of(x), width_of(y)) > 1.5 * distance;
  const double top = y.high == 0 && y.low < 0 ? -0. : y.high;  // the box excludes y = 0
  f.range = crosses_branch || distance == 0
                ? Interval{y.low < 0 ? -pi : 0, y.high > 0 ? pi : 0}
                : hull({std::atan2(y.low, x.low), std::atan2(y.low, x.high), std::atan2(top, x.low),
                        std::atan2(top, x.high)});
}

void enclose_table(Enclosure& f, const Node& node, int step, Interval a) {
  const LookupTable& table = *node.table;
  const auto what = static_cast<LookupTable::Reading>(node.value);
  const double top = std::nextafter(a.high, a.low);
  const int first = table.rows_before(a.low);
  const int last = table.rows_before(top);
  f.range = hull({table.read(what, a.low), table.read(what, top)});
  double from = a.low;
  double sag = 0;
  for (int row = first; row < last; ++row) {
    f.range = hull({f.range.low, f.range.high, table.read(what, table.rows[row][0])});
    sag = std::max(sag, table.sag(std::exchange(from, table.rows[row][0]), table.rows[row][0]));
  }
  sag = std::max(sag, table.sag(from, top));
  f.range = {f.range.low - sag, f.range.high + sag};
  if (last > first) add_cut(f, {step, table.rows[first][0]}, last - first);
}

/// Bounds a function of one argument; for besselj, `argument` is the second argument.
void enclose_function(Enclosure& f, Op op, const Enclosure& argument) {
  const Interval a = argument.range;
  const auto steep_if = [&](bool is_steep) {
    f.is_steep = f.is_steep || is_steep;
    f.is_abrupt = f.is_abrupt || (is_steep && (op != Op::exp || width_of(a) > -a.high));
  };
  const auto singular_if = [&](bool is_singular) { f.is_singular = f.is_singular || is_singular; };
  if (op == Op::sqrt || op == Op::log || op == Op::log_slope) {
    f.range = monotone(op, a, {0, HUGE_VAL});
    singular_if(argument.spread > resolved_spread);
  } else if (op == Op::sin || op == Op::cos || op == Op::besselj) {
    f.range = op == Op::besselj
                  ? Interval{-1, 1}
                  : sine(op == Op::sin ? a : Interval{a.low + pi / 2, a.high + pi / 2});
    steep_if(width_of(a) > resolved_phase);
  } else if (op == Op::tan) {
    const double spread = spread_of(sine({a.low + pi / 2, a.high + pi / 2}));
    f.range = std::isfinite(spread) ? monotone(op, a) : everything;
    singular_if(spread > resolved_spread);
  } else if (op == Op::asin || op == Op::acos) {
    f.range = monotone(op, a, {-1, 1});
    singular_if(width_of(a) > (resolved_spread - 1) * (1 - farthest_from_zero(a)));
  } else if (op == Op::cosh) {
    f.range = {std::cosh(nearest_to_zero(a)), std::cosh(farthest_from_zero(a))};
    steep_if(width_of(a) > resolved_front && nearest_to_zero(a) < 2 * saturated_front);
  } else {
    f.range = monotone(op, a);
    steep_if(op == Op::exp    ? width_of(a) > resolved_phase && a.high > vanished_exponent
             : op == Op::sinh ? width_of(a) > resolved_phase
             : op == Op::atan ? width_of(a) > std::max(resolved_front / 2,
                                                       (resolved_spread - 1) * nearest_to_zero(a))
                              : width_of(a) > std::max(resolved_front, nearest_to_zero(a)) &&
                                    nearest_to_zero(a) < saturated_front);
  }
  f.spread = op == Op::exp || op == Op::cosh ? 1
             : op == Op::sqrt                ? argument.spread
                                             : spread_of(f.range);
}

void enclose_condition(Enclosure& f, Op op, int step, Interval a, Interval b) {
  const Interval gap{a.low - b.high, a.high - b.low};
  // An equality counts as false unless both sides are constant, since it holds only on a set of
  // measure zero.
  if (gap.low == gap.high || op == Op::equal) {
    f.range.low = f.range.high = gap.low == gap.high ? compute(op, gap.low, 0) : 0;
  } else if (gap.low >= 0 || gap.high <= 0) {
    f.range.low = f.range.high = gap.high <= 0 ? 1 : 0;
  } else {
    f.range = {0, 1};
    if (!f.is_opaque) add_cut(f, {step, 0});
  }
}

Enclosure enclose(const Node& node, int step, const Enclosure& a, const Enclosure& b,
                  const Enclosure& c) {
  Enclosure f;
  if (node.op == Op::select && a.range.low == a.range.high) {
    f = a.range.low != 0 ? b : c;  // the branch that is not taken does not matter
    return f;
  }
  if (node.op == Op::chain && b.range.low == 0 && b.range.high == 0) return f;
  for (const Enclosure* operand : {&a, &b, &c}) inherit(f, *operand);
  const Interval x = a.range;
  const Interval y = b.range;
  if (node.op == Op::multiply || node.op == Op::chain || node.op == Op::divide) {
    const bool divides = node.op == Op::divide;
    f.range = &a == &b && !divides ? whole_power(x, 2) : times(x, divides ? reciprocal(y) : y);
    f.spread = std::max(a.spread, b.spread);
    f.is_singular = f.is_singular || (divides && b.spread > resolved_spread);
  } else if (node.op == Op::negate || node.op == Op::data) {
    f.range = node.op == Op::data ? x : Interval{-x.high, -x.low};
    f.spread = a.spread;
  } else if (node.op == Op::power) {
    enclose_power(f, a, y);
  } else if (is_function(node.op) && node.op != Op::atan2 && node.op < Op::table) {
    enclose_function(f, node.op, node.op == Op::besselj ? b : a);
  } else {
    if (node.op == Op::add) f.range = hull({x.low + y.low, x.high + y.high});
    if (node.op == Op::subtract) f.range = hull({x.low - y.high, x.high - y.low});
    if (node.op == Op::select) f.range = hull({y.low, y.high, c.range.low, c.range.high});
    if (is_condition(node.op)) enclose_condition(f, node.op, step, x, y);
    if (node.op == Op::atan2) enclose_angle(f, x, y);
    if (node.op == Op::table) enclose_table(f, node, step, x);
    if (node.op == Op::call) f.is_opaque = true;
    if (node.op == Op::primitive) {  // an antiderivative: use the mean value theorem
      const Interval rise = times({0, width_of(x)}, y);
      const double start = compute(node, x.low, 0, 0);
      f.range = hull({start + rise.low, start + rise.high});
    }
    f.spread = spread_of(f.range);
  }
  return f.is_opaque
             ? Enclosure{everything, 1,   a.is_steep || b.is_steep, a.is_abrupt || b.is_abrupt,
                         false,      true}
             : f;
}

}  // namespace

EnclosureProgram::EnclosureProgram(const SymbolicExpression& formula) {
  ExpressionMap<int> step_of;
  ExpressionMap<int> step_of_gap;
  for (const SymbolicExpression& node : postorder(formula)) {
    const int step = step_of[node] = static_cast<int>(steps_.size());
    Step& added = steps_.emplace_back(Step{node, {-1, -1, -1}, step});
    for (std::size_t i = 0; i < node->arguments.size(); ++i) {
      added.operands[i] = step_of.at(node->arguments[i]);
    }
    const bool is_square = (node->op == Op::power && node->arguments[1].is(2)) ||
                           (node->op == Op::multiply && node->arguments[0] == node->arguments[1]);
    if (is_square || may_make_front(node->op)) {
      steps_[added.operands[0]].is_argument_of_front = true;
    }
    if (!is_condition(node->op)) continue;
    added.first_alike =
        step_of_gap.emplace(node->arguments[0] - node->arguments[1], step).first->second;
    step_of_gap.emplace(node->arguments[1] - node->arguments[0], added.first_alike);
  }
}

Enclosure EnclosureProgram::operator()(std::span<const Interval> inputs) const {
  return enclose_steps(inputs, {});
}

Enclosure EnclosureProgram::on_thin_set(const Inputs& inputs, std::span<const Sample> grid) const {
  const auto n = static_cast<std::size_t>(std::lround(std::sqrt(grid.size())));
  std::vector<double> values;
  for (const Sample& sample : grid) {
    const double* first = values_at(sample);
    values.insert(values.end(), first, first + steps_.size());
  }
  std::vector<Interval> sampled(steps_.size(), everything);
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    if (!steps_[i].is_argument_of_front) continue;
    const auto at = [&](std::size_t k) { return values[k * steps_.size() + i]; };
    // Between grid points, a parabola exceeds the sampled range by at most an eighth of its second
    // difference. For safety, the range is widened by the whole second difference.
    Interval range{at(0), at(0)};
    double bend = 0;
    for (std::size_t k = 0; k < grid.size(); ++k) {
      range = hull({range.low, range.high, at(k)});
      if (k % n >= 2) bend = std::max(bend, std::abs(at(k) - 2 * at(k - 1) + at(k - 2)));
      if (k >= 2 * n) bend = std::max(bend, std::abs(at(k) - 2 * at(k - n) + at(k - 2 * n)));
    }
    sampled[i] = hull({range.low - bend, range.high + bend});
  }
  return enclose_steps(inputs, sampled);
}

Enclosure EnclosureProgram::enclose_steps(std::span<const Interval> inputs,
                                          std::span<const Interval> sampled) const {
  thread_local std::vector<Enclosure> memory;
  memory.resize(std::max(memory.size(), steps_.size() + 1));
  Enclosure* values = memory.data() + 1;
  values[-1] = {};
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const auto& [node, operands, first_alike, is_argument_of_front] = steps_[i];
    if (node->arguments.empty()) {
      const Interval range =
          node.is_constant() ? Interval{node->value, node->value} : inputs[node->symbol.component];
      values[i] = {range, spread_of(range)};
    } else {
      values[i] = enclose(*node, first_alike, values[operands[0]], values[operands[1]],
                          values[operands[2]]);
    }
    if (sampled.empty() || !is_argument_of_front || !values[i].is_resolved() ||
        values[i].is_opaque) {
      continue;
    }
    Interval& range = values[i].range;
    range = {std::clamp(sampled[i].low, range.low, range.high),
             std::clamp(sampled[i].high, range.low, range.high)};
  }
  return values[steps_.size() - 1];
}

bool EnclosureProgram::uses_input(int input) const {
  return std::ranges::any_of(steps_, [&](const Step& step) {
    return step.node->op == Op::symbol && step.node->symbol.component == input;
  });
}

double EnclosureProgram::value_at(std::span<const double> inputs) const {
  return values_at(inputs)[steps_.size() - 1];
}

const double* EnclosureProgram::values_at(std::span<const double> inputs) const {
  thread_local std::vector<double> memory;
  memory.resize(std::max(memory.size(), steps_.size() + 1));
  double* values = memory.data() + 1;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const auto& [node, operands, first_alike, is_argument_of_front] = steps_[i];
    values[i] = node.is_constant() ? node->value
                : node->arguments.empty()
                    ? inputs[node->symbol.component]
                    : compute(*node, values[operands[0]], values[operands[1]], values[operands[2]]);
  }
  return values;
}

SymbolicExpression EnclosureProgram::function_of(Cut cut) const {
  const std::vector<SymbolicExpression>& arguments = steps_[cut.step].node->arguments;
  return arguments.size() == 1 ? arguments[0] : arguments[0] - arguments[1];
}

}  // namespace pudwr::detail
