// What is known after one level. u and z are the primal and adjoint solutions of degree `degree`,
// u2 and z2 the enriched ones, and J is the goal or the combination of several.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pudwr/mesh.hpp"

namespace pudwr {

struct GoalValue {
  std::string name;
  /// J(u): the value whose error eta estimates.
  double value = 0;
  /// J(u2): the more accurate value.
  double enriched = 0;
  /// An estimate of the error of `enriched`, from its history and from the checks. It is unknown on
  /// the first levels and, with Options::digits, on levels that are not checked.
  std::optional<double> error_bar;
  /// An estimate of b, the error of `enriched` over that of `value`. The error of `value` lies
  /// between d/(1 + b) and d/(1 - b), where d = |enriched - value|.
  std::optional<double> saturation;
  /// Whether the goal could not be told from zero, so that its error was not divided by it.
  bool near_zero = false;
  /// The reference value, if the problem has one.
  std::optional<double> reference;
  /// Where the maximum or minimum is attained, if the goal contains one.
  std::optional<Point> place{};
  /// With Options::guaranteed: the true value lies between these bounds, up to round-off.
  std::optional<double> lower{};
  std::optional<double> upper{};
};

/// The end of a step in time.
struct Moment {
  double time = 0;
  double step = 0;
  /// For each goal: the current value of the argument of its first at_time or time_integral, or
  /// else of the goal itself.
  std::vector<double> values;
  /// The unknowns of the mesh during this step.
  std::int64_t dofs = 0;
};

/// Why a level is the last.
enum class Ending {
  /// The run goes on.
  none,
  /// The tolerance is met, or the digits are reached.
  accurate,
  max_dofs,
  max_levels,
  max_seconds,
  /// Round-off is as large as the error that was asked for.
  rounding,
  /// The cells that hold the error cannot be split any further.
  depth,
  /// A goal does not settle as the cells around some point shrink.
  no_finite_value,
  /// The error falls too slowly to reach the digits within max_dofs.
  too_slow,
  /// An allocation failed in this level's check, or in the next level.
  max_memory,
  /// The condition of a first_time does not hold up to the end. Its goal is then infinite.
  never_holds,
  /// A search has no answer in its ranges, or no unique one.
  not_found,
};

struct Level {
  /// The level's number, counted from 1.
  int level = 0;
  std::int64_t cells = 0;
  /// Both counts include boundary nodes and hanging nodes.
  std::int64_t dofs = 0;
  std::int64_t enriched_dofs = 0;

  /// The signed estimate of J(exact) - J(u): eta_h + eta_k + eta_R + eta_D.
  double eta = 0;
  /// The discretisation error, the mean of eta_primal and eta_adjoint.
  double eta_h = 0;
  double eta_primal = 0;
  double eta_adjoint = 0;
  /// The iteration error.
  double eta_k = 0;
  /// The remainder, which is due to nonlinearity.
  double eta_R = 0;
  /// The error of interpolating the Dirichlet data.
  double eta_D = 0;
  /// eta - (J(u2) - J(u)), which is zero up to round-off and inexact enriched solves.
  double identity_defect = 0;

  /// The true error, and |eta|, |eta_h|, |eta_primal| and |eta_adjoint| divided by it. They are
  /// known only if every goal has a reference value.
  std::optional<double> error;
  std::optional<double> I_eff;
  std::optional<double> I_eff_gamma;
  std::optional<double> I_eff_primal;
  std::optional<double> I_eff_adjoint;

  /// An estimate of the saturation constant b of J, made without reference values.
  std::optional<double> saturation;
  /// The estimated upper bound on the error, which Stop::safe compares with the tolerance.
  std::optional<double> error_bound;

  int newton_steps = 0;
  int enriched_newton_steps = 0;
  /// The time since the computation began.
  double seconds = 0;
  std::vector<GoalValue> goals;
  /// Whether the solution is a saddle point of the problem's energy, like a column that stays
  /// straight beyond its buckling load. A stable solution may lie elsewhere.
  bool unstable = false;

  /// Whether the bars have been checked. They are on the last level, unless a limit on time or
  /// memory has left room for no check at all.
  bool checked = false;
  Ending ending = Ending::none;
  /// The warnings of the checks and other reasons for doubt, each with its remedy.
  std::vector<std::string> warnings{};

  /// With Options::digits: the correct digits of the least accurate goal. This is a forecast until
  /// the level is checked.
  std::optional<double> digits{};
  /// The highest degree of any cell in the base space.
  int degree = 0;

  /// For a transient problem: the number of steps, and the parts of eta_h + eta_D in space and in
  /// time. `dofs` then counts the unknowns of one instant.
  std::int64_t steps = 0;
  double eta_space = 0;
  double eta_time = 0;
};

}  // namespace pudwr
