// How a problem is solved. Set members by name: later releases may add more at the end.
#pragma once

#include <optional>
#include <span>

#include "pudwr/expression.hpp"
#include "pudwr/indicators.hpp"
#include "pudwr/solver.hpp"
#include "pudwr/weighting.hpp"

namespace pudwr {

enum class Marking {
  /// The given fraction of the cells, those with the largest indicators.
  fixed_rate,
  /// The fewest cells that hold the given fraction of the indicators' sum.
  doerfler,
  uniform,
};

enum class Stop {
  /// Stop when |eta| plus the error bar of the enriched value is within the tolerance.
  safe,
  /// Stop when |eta_h| is within the tolerance, as in the paper's Algorithm 3.
  paper,
};

/// Where the weights u2 - u and z2 - z come from.
enum class Recovery {
  /// Solves in the enriched space, as in the paper.
  enriched,
  /// Interpolation of twice the degree on patches of four cells, with no enriched solve but in a
  /// check. The first mesh is split once, and GoalValue::enriched is the value plus its estimate.
  interpolated,
  /// Interpolation, but enriched solves on levels where the interpolants' residuals are too large.
  smart,
};

/// The indicators that guide the refinement. The choice does not affect the estimate. See
/// indicators.hpp.
enum class Indicator { partition_of_unity, jumps, filtered, kelly };

/// How the remainder enters the indicators.
enum class Remainder { by_cell, partition_of_unity, none };

/// For Options::combined_error: the size of a goal's error, and the goal's value.
Expression goal_error(const std::string& goal);
Expression goal_value(const std::string& goal);

struct Options {
  /// The absolute tolerance on the goal's error, or that on the combined error of several goals.
  /// With 0, the run goes on to a limit.
  double tolerance = 1e-4;
  /// The run ends after the first level that reaches either limit.
  double max_dofs = 2e6;
  int max_levels = 100;
  /// The polynomial degree of the base space, from 1 to 4.
  int degree = 1;
  /// The degree of the enriched space: above `degree`, and at most 6. By default degree + 1.
  std::optional<int> enriched_degree{};
  /// Gauss points per direction, from enriched_degree + 1 to 32. By default enriched_degree + 2.
  std::optional<int> quadrature{};
  Marking marking = Marking::fixed_rate;
  /// The fraction that the marking rule takes. By default 0.1, or 0.5 for Marking::doerfler.
  std::optional<double> fraction{};
  Weighting weighting = Weighting::relative;
  Stop stop = Stop::safe;
  Solver solver = Solver::automatic;
  /// The number of threads; 0 leaves the choice to OpenMP. Results do not depend on it.
  int threads = 0;
  /// Newton's method (the paper's Algorithm 1) iterates until the relative error of the solution is
  /// below this.
  double newton_tolerance = 1e-8;
  /// Newton's method for u stops once its error in the goal is this fraction of the previous
  /// level's |eta_h| (the paper's Algorithm 2). With 0, only `newton_tolerance` stops it.
  double newton_balance = 0.01;

  /// The number of correct digits wanted of each goal, from 1 to 14. pudwr then chooses meshes,
  /// degrees, quadrature and solvers, and of the members above uses only the limits and `threads`.
  std::optional<int> digits{};
  /// A limit on the time since the computation began. When it is reached, `solve` interrupts any
  /// level but the first.
  std::optional<double> max_seconds{};

  /// The degree in time, from 0 to 5; the enriched space has one more. By default `degree`.
  std::optional<int> time_degree{};

  // The remaining options apply only to stationary problems.
  Recovery recovery = Recovery::enriched;
  Indicator indicator = Indicator::partition_of_unity;
  Remainder remainder = Remainder::by_cell;
  /// If given, these take the place of `indicator` and of `marking`.
  IndicatorRule own_indicator{};
  std::function<std::vector<std::size_t>(std::span<const double>)> own_marking{};
  /// If given, the error-weighting function of several goals, in place of `weighting`. It must
  /// grow with each goal_error, and be 0 where they all are.
  std::optional<Expression> combined_error{};
  /// Newton's method for u2 stops once no goal would move by more than this fraction of its error
  /// on the previous level. With 0, only `newton_tolerance` stops it.
  double enriched_balance = 0;
  /// Adds GoalValue::lower and upper. With `digits`, the run goes on until they have the digits.
  /// A problem that the theorem does not cover gets an InputError.
  bool guaranteed = false;

  /// A copy with the defaults of enriched_degree, quadrature and fraction filled in. Throws
  /// InputError, naming the option, if one is invalid.
  Options completed() const;
};

}  // namespace pudwr
