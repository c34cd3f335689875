// How a problem is solved. Set members by name: later releases may add more at the end.
#pragma once

#include <optional>

#include "pudwr/solver.hpp"

namespace pudwr {

enum class Marking {
  /// The given fraction of the cells, those with the largest indicators.
  fixed_rate,
  /// The fewest cells that hold the given fraction of the indicators' sum.
  doerfler,
  uniform,
};

/// How the errors x_i of several goals J_i with weights w_i combine. A goal that cannot be told
/// from zero is not divided by. A single goal's error is always absolute.
enum class Weighting {
  /// The sum of w_i x_i / |J_i|.
  relative,
  /// The sum of w_i x_i.
  absolute,
  /// The sum of w_i (x_i / J_i)^2.
  squares,
};

enum class Stop {
  /// When |eta| plus the error bar of the enriched value is within the tolerance.
  safe,
  /// When |eta_h| is, as in the paper's Algorithm 3.
  paper,
};

struct Options {
  /// On the error of the goal, or the combined error of several; 0 runs to a limit.
  double tolerance = 1e-4;
  /// The run ends after the first level that reaches either limit.
  double max_dofs = 2e6;
  int max_levels = 100;
  /// 1 to 4.
  int degree = 1;
  /// Above `degree`, up to 6. By default degree + 1.
  std::optional<int> enriched_degree{};
  /// Gauss points per direction, from enriched_degree + 1 to 32. By default enriched_degree + 2.
  std::optional<int> quadrature{};
  Marking marking = Marking::fixed_rate;
  /// By default 0.1, or 0.5 for Marking::doerfler.
  std::optional<double> fraction{};
  Weighting weighting = Weighting::relative;
  Stop stop = Stop::safe;
  Solver solver = Solver::automatic;
  /// 0 leaves the choice to OpenMP. Results do not depend on it.
  int threads = 0;
  /// Algorithm 1 iterates until the relative error of the solution is below this.
  double newton_tolerance = 1e-8;
  /// Algorithm 2 stops the iteration for u once its error in the goal is this fraction of the
  /// previous level's |eta_h|. With 0, Algorithm 1 serves both spaces.
  double newton_balance = 0.01;

  /// From 1 to 14: asks for so many correct digits of each goal. pudwr then chooses meshes,
  /// degrees, quadrature and solvers, and of the members above uses only the limits and `threads`.
  std::optional<int> digits{};
  /// A third limit, on the time since the computation began. `solve` cuts any level short
  /// for it but the first.
  std::optional<double> max_seconds{};

  /// The degree in time, from 0 to 5; the enriched space has one more. By default `degree`.
  std::optional<int> time_degree{};

  /// With enriched_degree, quadrature and fraction filled in. Throws InputError, naming the option.
  Options completed() const;
};

}  // namespace pudwr
