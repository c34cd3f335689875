#include "apps/report/figures.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::app {
namespace {

double best_value(const std::vector<Level>& levels, std::size_t goal) {
  const GoalValue& last = levels.back().goals[goal];
  return last.reference.value_or(last.enriched);
}

std::string error_label(const GoalValue& goal) {
  return goal.name + (goal.reference ? ": error" : ": distance to the answer");
}

}  // namespace

Series series_of(const std::string& label, const std::vector<Level>& levels,
                 const std::function<std::optional<double>(const Level&)>& quantity) {
  Series series{label};
  for (const Level& level : levels) {
    if (const std::optional<double> value = quantity(level)) {
      series.points.push_back({static_cast<double>(level.dofs), std::abs(*value)});
    }
  }
  return series;
}

Plot estimator_figure(const std::vector<Level>& levels, int degree) {
  Plot plot{levels.back().goals.size() > 1 ? "Combined error and the estimator's parts"
                                           : "Error and the estimator's parts"};
  plot.series = {
      series_of("error", levels, &Level::error),      series_of("|η|", levels, &Level::eta),
      series_of("|η_h|", levels, &Level::eta_h),      series_of("|η_R|", levels, &Level::eta_R),
      series_of("|η_k|", levels, &Level::eta_k),      series_of("|η_D|", levels, &Level::eta_D),
      series_of("bound", levels, &Level::error_bound)};
  // A part of eta that is zero up to round-off would squeeze the other curves into a corner.
  double smallest_eta = INFINITY;
  for (const Point point : plot.series[1].points) smallest_eta = std::min(smallest_eta, point.y);
  for (int i = 0; i < std::ssize(plot.series); ++i) {
    plot.series[i].colour = i;
    plot.series[i].dashed = i > 2;
    std::erase_if(plot.series[i].points,
                  [&](Point point) { return point.y < 1e-4 * smallest_eta; });
  }
  plot.slope = degree;
  return plot;
}

Plot effectivity_figure(const std::vector<Level>& levels) {
  Plot plot{.title = "Effectivity indices", .logarithmic = false};
  if (levels.back().error) {
    plot.series = {series_of("I_eff", levels, &Level::I_eff),
                   series_of("I_eff_gamma", levels, &Level::I_eff_gamma),
                   series_of("I_eff_primal", levels, &Level::I_eff_primal),
                   series_of("I_eff_adjoint", levels, &Level::I_eff_adjoint)};
  } else {
    plot.title = "Parts of η (effectivity needs a [reference])";
    plot.series = {
        series_of("|η_h / η|", levels, [](const Level& l) { return l.eta_h / l.eta; }),
        series_of("|η_primal / η|", levels, [](const Level& l) { return l.eta_primal / l.eta; }),
        series_of("|η_adjoint / η|", levels, [](const Level& l) { return l.eta_adjoint / l.eta; })};
  }
  plot.series.push_back(series_of("saturation", levels, &Level::saturation));
  plot.series.back().dashed = true;
  std::size_t outliers = 0;
  for (Series& series : plot.series) {
    outliers += std::erase_if(series.points, [](Point point) { return point.y > 3; });
  }
  if (outliers > 0) plot.title += ", up to 3";
  return plot;
}

Plot goal_error_figure(const std::vector<Level>& levels, int degree) {
  Plot plot{.title = "Error of each goal", .slope = 1. * degree};
  for (std::size_t i = 0; i < levels.back().goals.size(); ++i) {
    plot.series.push_back(
        series_of(error_label(levels.back().goals[i]), levels,
                  [&](const Level& l) { return l.goals[i].value - best_value(levels, i); }));
  }
  return plot;
}

Plot error_bar_figure(const std::vector<Level>& levels) {
  Plot plot{"Error of each goal's enriched value"};
  for (int i = 0; i < std::ssize(levels.back().goals); ++i) {
    const GoalValue& goal = levels.back().goals[i];
    Series error = series_of(error_label(goal), levels, [&](const Level& l) {
      return l.goals[i].enriched - best_value(levels, i);
    });
    Series bar = series_of(goal.name + ": error bar", levels,
                           [&](const Level& l) { return l.goals[i].error_bar; });
    error.colour = bar.colour = i;
    bar.dashed = true;
    plot.series.insert(plot.series.end(), {error, bar});
  }
  return plot;
}

Plot against_cube_root(Plot plot) {
  for (Series& series : plot.series) {
    for (Point& point : series.points) point.x = std::cbrt(point.x);
  }
  plot.x_label = "cube root of the unknowns";
  plot.logarithmic_x = false;
  plot.slope = 0;
  return plot;
}

Plot hp_error_figure(const std::vector<Level>& levels) {
  Plot plot = against_cube_root(error_bar_figure(levels));
  plot.title = "Error of each goal's answer";
  return plot;
}

Plot digits_figure(const std::vector<Level>& levels) {
  Series won{.label = "digits", .colour = 1};
  Series degree{.label = "highest degree", .dashed = true, .colour = 2};
  for (const Level& level : levels) {
    if (level.digits) won.points.push_back({1. * level.level, std::clamp(*level.digits, 0., 16.)});
    degree.points.push_back({1. * level.level, 1. * level.degree});
  }
  return {.title = "Digits won",
          .series = {won, degree},
          .logarithmic = false,
          .x_label = "level",
          .logarithmic_x = false};
}

}  // namespace pudwr::app
