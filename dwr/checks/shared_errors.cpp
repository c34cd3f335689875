// The checks for errors that are the same in the base and the enriched space: quadrature, round-off
// and inexact solves.
#include <limits>

#include "dwr/checks/checks.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

constexpr double own_adjoint_tolerance = 1e-8;
/// The relative error of a computed eigenvector.
constexpr double round_off_of_mode = 1e-8;
/// The relative round-off that the unknowns accumulate over a few time steps.
constexpr double round_off_of_steps = 30 * std::numeric_limits<double>::epsilon();
/// eta may differ from J(u2) - J(u) by `largest_defect` times the indicators, plus
/// `defect_over_round_off` times the round-off.
constexpr double largest_defect = 0.05;
constexpr double defect_over_round_off = 1e3;

/// The relative error of a goal from inexact geometry: from fitted curves, and from round-off in
/// the boundary's coordinates. The latter counts only for a domain far from the origin; otherwise
/// the usual round-off covers it.
double round_off_of_coordinates(const CoarseMesh& mesh) {
  constexpr double safety = 4;
  constexpr double near_origin = 8;
  const BoundingBox box = mesh.bounds();
  double area = 0;
  double swept = 0;  // the area that the boundary sweeps if its coordinates double
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    const auto [first, second] = mesh.nodes_of_side(side);
    const Point a = mesh.nodes[first];
    const Point b = mesh.nodes[second];
    area += (is_walked_forwards(side) ? 1 : -1) * (a.x - box.low.x + (b.x - box.low.x)) *
            (b.y - a.y) / 2;
    if (mesh.on_boundary(side)) swept += std::abs(a.x * (b.y - a.y)) + std::abs(a.y * (b.x - a.x));
  }
  return safety * (mesh.error_of_geometry + std::numeric_limits<double>::epsilon() *
                                                std::max(0., swept / std::abs(area) - near_origin));
}

template <class Solved>
void add_round_off_of_coordinates(const Solved& level, Finding& round_off) {
  const double share = round_off_of_coordinates(*level.formulation().model.mesh);
  for (std::size_t i = 0; i < round_off.by_goal.size(); ++i) {
    const double error = share * level.record.scales[i].sensitivity;
    round_off.by_goal[i] += error;
    round_off.combined += std::abs(level.record.goal.factors()[i]) * error;
  }
}

SharedErrors shared_errors_of(StationaryLevel& level, const Vector& factors,
                              const PrimalAdjointPair& at) {
  return measure_shared_errors(level.problem, level.formulation(), factors, at, {});
}

/// Each goal gets its own adjoint, since the errors of different goals could cancel in the adjoint
/// of the combined goal.
void solve_adjoint_of_each_goal(StationaryLevel& level) {
  DiscreteProblem& problem = level.problem;
  const Settings& settings = level.formulation().settings;
  const std::size_t count = problem.goals().list().size();
  level.adjoints_by_goal.assign(count, {level.solution.enriched, {}});
  if (count > 1) {
    EquationSolver solver(level.equation, problem.integrator(), settings.enriched_degree,
                          settings.solver_of_checks());
    solver.system.linearise(level.solution.enriched.u);
    for (std::size_t i = 0; i < count; ++i) {
      solve_adjoint(problem, solver, problem.goals().only(i), nullptr, own_adjoint_tolerance,
                    level.adjoints_by_goal[i].first);
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    auto& [own, errors] = level.adjoints_by_goal[i];
    errors = shared_errors_of(level, problem.goals().only(i), own);
  }
}

void check_identity_of(const LevelRecord& record, Findings& findings) {
  double explained = largest_defect * (record.indicator_sum + std::abs(record.eta)) +
                     defect_over_round_off * findings.combined(Finding::Kind::round_off);
  // The measured round-off vanishes with the goal, as for a zero eigenvalue, but the usual one does
  // not.
  for (std::size_t i = 0; i < record.scales.size(); ++i) {
    explained += std::abs(record.goal.factors()[i]) * record.scales[i].usual_round_off();
  }
  if (std::abs(record.identity_defect) <= explained) return;
  findings.add(
      {.kind = Finding::Kind::no_bar,
       .words = "eta misses J(u2) - J(u) by " + to_text(record.identity_defect, 2) +
                ", so a solution or its adjoint is wrong, and there is no bar. The Jacobian may be "
                "nearly "
                "singular, or the equation may jump as a field changes; smooth such a term"});
}

}  // namespace

void check_quadrature_and_round_off(const StationaryInspection& inspection, Findings& findings) {
  StationaryLevel& level = inspection.level;
  const Vector& factors = level.solution.goal.factors();
  const Vector zeros(level.solution.estimate.indicators.size());
  Finding quadrature{.kind = Finding::Kind::quadrature, .by_cell = zeros};
  Finding round_off{.kind = Finding::Kind::round_off, .by_cell = zeros};
  const auto add = [&](const SharedErrors& errors, double weight) {
    add_scaled(quadrature.by_cell, weight, errors.quadrature_by_cell);
    add_scaled(round_off.by_cell, weight, errors.noise_by_cell);
    round_off.combined += weight * errors.round_off;
  };
  if (inspection.reference_grid != nullptr && !findings.has(Finding::Kind::no_bar)) {
    solve_adjoint_of_each_goal(level);
    for (std::size_t i = 0; i < factors.size(); ++i) {
      const SharedErrors& errors = level.adjoints_by_goal[i].second;
      add(errors, std::abs(factors[i]));
      quadrature.by_goal.push_back(sum_of(errors.quadrature_by_cell));
      round_off.by_goal.push_back(errors.round_off);
    }
  } else {
    // No adjoint is solved for each goal, so each goal is assumed to have the whole error of the
    // combined goal.
    add(shared_errors_of(level, factors, level.solution.enriched), 1);
    for (const double factor : factors) {
      const double weight = factor == 0 ? 0 : 1 / std::abs(factor);
      quadrature.by_goal.push_back(weight * sum_of(quadrature.by_cell));
      round_off.by_goal.push_back(weight * round_off.combined);
    }
  }
  quadrature.combined = sum_of(quadrature.by_cell);
  // A zero eigenvalue's round-off is the square of its mode's, which no first-order test shows.
  for (std::size_t i = 0; i < factors.size() && level.equation.eigenproblem; ++i) {
    const double error = std::pow(round_off_of_mode, 2) * level.record.scales[i].size();
    round_off.by_goal[i] += error;
    round_off.combined += std::abs(factors[i]) * error;
  }
  add_round_off_of_coordinates(level, round_off);
  findings.add(std::move(quadrature));
  findings.add(std::move(round_off));
}

void check_round_off(const TransientInspection& inspection, Findings& findings) {
  const TransientLevel& level = inspection.level;
  const LevelRecord& record = level.record;
  Finding round_off{Finding::Kind::round_off};
  for (std::size_t i = 0; i < record.goals.size(); ++i) {
    const double factor = std::abs(record.goal.factors()[i]);
    double error = record.scales[i].usual_round_off();
    if (factor > 0) {
      // The difference between eta and J(u2) - J(u) reveals unconverged Newton iterations. It
      // counts as an error of J(u2), up to the size that Newton's tolerance can explain.
      const double unconverged = std::fmin(
          reference_safety * std::abs(record.identity_defect) / factor, level.left_by_newton(i));
      error = std::max(
          {error, round_off_of_steps * level.estimate.amplification / factor, unconverged});
    }
    round_off.by_goal.push_back(error);
    round_off.combined += factor * error;
  }
  add_round_off_of_coordinates(level, round_off);
  findings.add(std::move(round_off));
}

void check_interpolation(const StationaryInspection& inspection, Findings& findings) {
  const StationaryLevel& level = inspection.level;
  if (!level.grid.macro_cells) return;
  Vector distances = level.problem.goals().values(level.solution.enriched.functionals);
  for (std::size_t i = 0; i < distances.size(); ++i) {
    distances[i] = std::abs(distances[i] - level.record.goals[i].enriched);
  }
  findings.add({Finding::Kind::quadrature, distances});
}

void check_identity(const StationaryInspection& inspection, Findings& findings) {
  check_identity_of(inspection.record(), findings);
}

void check_identity(const TransientInspection& inspection, Findings& findings) {
  check_identity_of(inspection.record(), findings);
}

}  // namespace pudwr::detail
