// The report's convergence and effectivity plots. Without reference values, the last level's
// enriched values replace the true ones, and the plots say so.
#pragma once

#include <functional>

#include "apps/report/plot.hpp"
#include "pudwr/level.hpp"

namespace pudwr::app {

/// The magnitude of a quantity on each level where it is known.
Series series_of(const std::string& label, const std::vector<Level>& levels,
                 const std::function<std::optional<double>(const Level&)>& quantity);

Plot estimator_figure(const std::vector<Level>& levels, int degree);
Plot effectivity_figure(const std::vector<Level>& levels);
Plot goal_error_figure(const std::vector<Level>& levels, int degree);
Plot error_bar_figure(const std::vector<Level>& levels);

/// Plots against the cube root of the number of unknowns, in which the error of hp refinement falls
/// exponentially.
Plot against_cube_root(Plot plot);
Plot hp_error_figure(const std::vector<Level>& levels);
Plot digits_figure(const std::vector<Level>& levels);

}  // namespace pudwr::app
