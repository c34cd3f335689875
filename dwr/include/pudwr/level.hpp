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
  /// At u: the value whose error eta estimates.
  double value = 0;
  /// At u2: the better value.
  double enriched = 0;
  /// An estimate of the error of `enriched`, from its history and from the check. Unknown on the
  /// first levels; and with Options::digits, on those that are not checked.
  std::optional<double> error_bar;
  /// An estimate of b, the error of `enriched` over that of `value`. The error of `value` lies
  /// between d/(1 + b) and d/(1 - b), where d = |enriched - value|.
  std::optional<double> saturation;
  /// Whether the goal could not be told from zero, so that its error was not divided by it.
  bool near_zero = false;
  /// The reference value, if the problem has one.
  std::optional<double> reference;
  /// Where the goal's maximum or minimum lies, if it holds one.
  std::optional<Point> place{};
  /// With Options::guaranteed: the true value lies between these, up to rounding.
  std::optional<double> lower{};
  std::optional<double> upper{};
};

/// The end of a step in time.
struct Moment {
  double time = 0;
  double step = 0;
  /// For each goal: what its first at_time or time_integral takes, or else the goal itself.
  std::vector<double> values;
  /// Of the mesh during this step.
  std::int64_t dofs = 0;
};

/// Why a level is the last.
enum class Ending {
  /// It is not.
  none,
  /// The tolerance is met, or the digits are won.
  accurate,
  max_dofs,
  max_levels,
  max_seconds,
  /// Rounding errors are as large as the error that was asked for.
  rounding,
  /// The cells that hold the error cannot be split any further.
  depth,
  /// A goal does not settle as the cells around some point shrink.
  no_finite_value,
  /// The error falls too slowly for the digits to come within max_dofs.
  too_slow,
  /// An allocation failed in this level's check, or in the next level.
  max_memory,
  /// The condition of a first_time does not hold up to the end. Its goal is then infinite.
  never_holds,
  /// A search has no answer in its ranges, or not one alone.
  not_found,
};

struct Level {
  /// From 1.
  int level = 0;
  std::int64_t cells = 0;
  /// These count every node, on the boundary and hanging too.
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
  /// The remainder, which nonlinearity leaves.
  double eta_R = 0;
  /// The error of interpolating the Dirichlet data.
  double eta_D = 0;
  /// eta - (J(u2) - J(u)): zero but for rounding and inexact enriched solves.
  double identity_defect = 0;

  /// These need a reference value for each goal: the true error, and |eta|, |eta_h|, |eta_primal|
  /// and |eta_adjoint| divided by it.
  std::optional<double> error;
  std::optional<double> I_eff;
  std::optional<double> I_eff_gamma;
  std::optional<double> I_eff_primal;
  std::optional<double> I_eff_adjoint;

  /// An estimate of the saturation constant b of J, made without reference values.
  std::optional<double> saturation;
  /// The estimated upper bound on the error, which Stop::safe holds against the tolerance.
  std::optional<double> error_bound;

  int newton_steps = 0;
  int enriched_newton_steps = 0;
  /// Since the computation began.
  double seconds = 0;
  std::vector<GoalValue> goals;
  /// Whether the solution of a nonlinear problem with an energy is a saddle of it, as a column
  /// that stays straight beyond its buckling load. A stable solution may lie elsewhere.
  bool unstable = false;

  /// Whether the bars have been checked. They are on the last level, unless a limit on time or
  /// memory has left room for no check at all.
  bool checked = false;
  Ending ending = Ending::none;
  /// What the check found and other reasons for doubt, each with what helps.
  std::vector<std::string> warnings{};

  /// With Options::digits: those won by the worst goal; an estimate until the level is checked.
  std::optional<double> digits{};
  /// The highest degree of a cell, in the space that is not enriched.
  int degree = 0;

  /// With time: the number of steps, and the two parts of eta_h + eta_D. `dofs` counts one instant.
  std::int64_t steps = 0;
  double eta_space = 0;
  double eta_time = 0;
};

}  // namespace pudwr
