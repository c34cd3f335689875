// What stays the same through all levels of a run.
#pragma once

#include "dwr/tuned/settings.hpp"
#include "fem/data/fitter.hpp"
#include "fem/statement/model.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

struct Job {
  Statement statement;
  Model model;
  Settings settings;
  DataFitter fitter;
  Stopwatch watch{};

  /// The level's Gauss rule, or a finer one.
  Quadrature quadrature(int extra_points = 0) {
    return gauss_quadrature(settings.gauss_points + extra_points, &fitter);
  }
};

}  // namespace pudwr::detail
