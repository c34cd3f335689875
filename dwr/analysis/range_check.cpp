#include "dwr/analysis/range_check.hpp"

#include <algorithm>
#include <cmath>

#include "fem/hp/tables.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

/// The safety factor on a formula's estimated quadrature error (Feature::roughness). For a jump
/// that all Gauss points miss, that estimate equals the error and has no margin of its own.
constexpr double range_safety = 2;

/// How far the true maximum may lie above the middle one of three samples: twice the most that a
/// parabola allows.
double rise_between(double before, double value, double after) {
  return std::max(0., (2 * value - before - after) / 4);
}

/// Gauss-Lobatto points with the weights of the trapezoidal rule.
QuadratureRule closed_rule(int points) {
  QuadratureRule rule{gauss_lobatto_points(points), Vector(points)};
  for (int q = 1; q < points; ++q) {
    for (const int end : {q - 1, q}) rule.weights[end] += (rule.points[q] - rule.points[q - 1]) / 2;
  }
  return rule;
}

/// The integral over a cell of the absolute weight, which is batch output `output`. The next output
/// is the formula's only condition. If that condition changes in the cell, the quadrature error
/// arises there, so the weight near the change is used for the whole cell. At a free boundary this
/// is far smaller, since the adjoint vanishes on the stiff side.
double weight_on_cell(const Batch& batch, int lane, const Patch::Group& group, int output) {
  const auto row = static_cast<int>(group.points[0].size());
  const auto branch = [&](int q) { return batch.output(output + 1)[q].v[lane]; };
  double whole = 0;
  double at_switch = 0;
  double share_at_switch = 0;
  for (int q = 0; q < batch.points; ++q) {
    const double weight = std::abs(batch.output(output)[q].v[lane]);
    if (!std::isfinite(weight)) continue;
    whole += weight;
    const std::array neighbours{q - row, q + row, q % row > 0 ? q - 1 : q,
                                (q + 1) % row > 0 ? q + 1 : q};
    if (std::ranges::any_of(neighbours, [&](int other) {
          return other >= 0 && other < batch.points && branch(other) != branch(q);
        })) {
      at_switch += weight;
      share_at_switch += group.weights[q];
    }
  }
  return share_at_switch > 0 ? at_switch / share_at_switch : whole;
}

}  // namespace

Quadrature closed_quadrature(int gauss_points) {
  return {[=](int extra_degree) { return closed_rule(gauss_points + extra_degree + 2); }};
}

RangeCheck::RangeCheck(const Form& lagrangian, const Forest& forest, int gauss_points)
    : forest_(forest), gauss_points_(gauss_points) {
  const Quadrature closed = closed_quadrature(gauss_points);
  for (const auto& [measure, integrand] : lagrangian.terms()) {
    const std::vector<std::array<SymbolicExpression, 2>> features = features_in(integrand);
    if (features.empty()) continue;
    for (Patch& made : make_patches(forest, measure, closed)) {
      Patch& patch = patches_.emplace_back(std::move(made));
      for (const auto& [formula, slope] : features) {
        Feature feature(formula, true);
        std::vector<SymbolicExpression> outputs;
        for (const SymbolicExpression& input : feature.inputs()) {
          outputs.push_back(patch.pull_back(input));
        }
        outputs.push_back(patch.pull_back_integrand(slope));
        outputs.push_back(patch.pull_back(only_switch_in(formula).value_or(0)));
        parts_.push_back(
            {std::move(feature), Kernel(patch, outputs), std::vector<Seen>(patch.cells().size())});
      }
    }
  }
}

void RangeCheck::note(const Batch& batch, int lane, const Patch::Group& group, Seen& seen) {
  const int inputs = static_cast<int>(seen.extremes.size()) / 2;
  const auto row = static_cast<int>(group.points[0].size());
  seen.weight += weight_on_cell(batch, lane, group, inputs);
  for (int k = 0; k < 2 * inputs; ++k) {
    const double sign = k % 2 == 0 ? -1 : 1;
    const auto value = [&](int q) { return sign * batch.output(k / 2)[q].v[lane]; };
    int best = 0;
    for (int q = 1; q < batch.points; ++q) {
      best = value(q) > value(best) || !std::isfinite(value(best)) ? q : best;
    }
    double summit = value(best);
    if (best % row > 0 && (best + 1) % row > 0) {
      summit += rise_between(value(best - 1), value(best), value(best + 1));
    }
    if (best >= row && best + row < batch.points) {
      summit += rise_between(value(best - row), value(best), value(best + row));
    }

    Extreme& extreme = seen.extremes[k];
    extreme.by_instant.push_back(summit);
    if (!extreme.state.empty() && !(summit > sign * extreme.state[k / 2])) continue;
    extreme.state.resize(inputs);
    for (int i = 0; i < inputs; ++i) extreme.state[i] = batch.output(i)[best].v[lane];
    extreme.state[k / 2] = sign * summit;
  }
}

void RangeCheck::observe(const Arguments& arguments) {
  for (Part& part : parts_) {
    part.kernel.run(arguments, Schedule::independent, 0, [&](const Batch& batch) {
      for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
        Seen& seen = part.cells[batch.first + lane];
        seen.extremes.resize(2 * part.feature.inputs().size());
        note(batch, lane, part.kernel.patch().groups()[batch.group], seen);
      }
    });
  }
}

// Returns the errors in space and in time, from the input over whose range the formula is least
// smooth. The total is divided in proportion to that input's squared variation in space and in
// time.
std::array<double, 2> RangeCheck::errors_of(const Feature& feature, const Seen& seen, int points,
                                            Distance kind) {
  std::array<double, 2> errors{};
  for (std::size_t i = 0; 2 * i < seen.extremes.size() && seen.weight > 0; ++i) {
    std::array<Vector, 2> ends;
    double in_time = 0;
    for (int side = 0; side < 2; ++side) {
      const auto& [state, values] = seen.extremes[2 * i + side];
      const auto [least, most] = std::ranges::minmax_element(values);
      in_time = std::max(in_time, *most - *least);
      ends[side] = state;
      if (most - values.begin() > 1 && most + 1 != values.end()) {
        ends[side][i] += (2 * side - 1) * rise_between(most[-1], *most, most[1]);
      }
    }
    Vector widths = seen.extremes[2 * i].by_instant;
    add_scaled(widths, 1, seen.extremes[2 * i + 1].by_instant);
    const double in_space = max_norm(widths);
    if (!(in_space + in_time > 0)) continue;
    const double error =
        range_safety * seen.weight * feature.roughness(ends[0], ends[1], points, kind);
    const double share = std::pow(in_space / std::hypot(in_space, in_time), 2);
    if (error > errors[0] + errors[1]) errors = {share * error, (1 - share) * error};
  }
  return errors;
}

RangeCheck::Errors RangeCheck::take_errors(int points_in_time, Distance kind) {
  Errors errors{Vector(forest_.cell_count())};
  for (Part& part : parts_) {
    const std::span<const Index> cells = part.kernel.patch().cells();
    std::vector<std::array<double, 2>> found(cells.size());
    parallel_for(std::ssize(cells), [&](std::int64_t i) {
      const int points =
          std::min(gauss_points_ + forest_.max_extra_degree(cells[i]), points_in_time);
      found[i] = errors_of(part.feature, std::exchange(part.cells[i], {}), points, kind);
    });
    for (std::size_t i = 0; i < cells.size(); ++i) {
      errors.by_cell[cells[i]] += found[i][0];
      errors.in_time += found[i][1];
    }
  }
  return errors;
}

}  // namespace pudwr::detail
