#include "solver/eigen/eigenproblem.hpp"

#include <algorithm>
#include <cmath>

#include "pudwr/text.hpp"
#include "solver/eigen/nearest.hpp"
#include "solver/eigen/spectrum.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

/// When an eigenvalue's index is confirmed, eigenvalues within this relative distance count as
/// equal.
constexpr double same_eigenvalue = 1e-11;
/// The shift sigma stays this relative distance away from the eigenvalue, so that A - sigma M is
/// not singular.
constexpr double closest_shift = 1e-7;
constexpr int most_shifts = 12;

/// The neighbours of a mode are the `neighbours_below` modes below it, and the modes above it whose
/// eigenvalue is larger by at most the fraction `reach_above`. The number of the latter is clamped
/// to the next two limits.
constexpr int neighbours_below = 8;
constexpr double reach_above = 0.25;
constexpr int fewest_neighbours_above = 3;
constexpr int most_neighbours_above = 40;
constexpr double tolerance_of_neighbours = 1e-7;

const Eigenproblem& eigenproblem_of(const DiscreteEquation& system) {
  return system.equation().eigenproblem.value();  // NOLINT(bugprone-unchecked-optional-access)
}

/// The relative distance between two modes in the maximum norm, ignoring their sign.
double distance_between(const Vector& a, const Vector& b, Index eigenvalue_dof) {
  std::array<double, 3> largest{};  // the maximum norms of a, a - b and a + b
  for (Index i = 0; i < std::ssize(a); ++i) {
    if (i == eigenvalue_dof) continue;
    largest = {std::max(largest[0], std::abs(a[i])), std::max(largest[1], std::abs(a[i] - b[i])),
               std::max(largest[2], std::abs(a[i] + b[i]))};
  }
  return std::min(largest[1], largest[2]) / largest[0];
}

/// Runs inverse iteration with the pencil's current shift until it stagnates, and returns the size
/// of the last change. Each step is a correction computed from the residual, which removes the
/// round-off of the factorisation.
double iterate_inversely(const SymmetricPencil& pencil, Index eigenvalue_dof, Vector& u) {
  Vector residual = pencil.normalise(u);
  double previous = HUGE_VAL;
  while (true) {
    Vector next = u;
    add_scaled(next, -1, pencil.solve(residual));
    next[eigenvalue_dof] = 0;
    if (max_norm(next) == 0) return 0;
    residual = pencil.normalise(next);
    const double change = distance_between(next, u, eigenvalue_dof);
    u = std::move(next);
    if (!(change >= 1e-14 && change <= 0.2 * std::exchange(previous, change))) return change;
  }
}

/// Runs Rayleigh quotient iteration from u to the nearest mode. Returns false if m(u, u) ceases to
/// be positive.
bool converge_to_mode(SymmetricPencil& pencil, Index eigenvalue_dof, Vector& u) try {
  pencil.normalise(u);
  for (int shift = 0; shift < most_shifts; ++shift) {
    const double before = pencil.eigenvalue_of(u);
    const double distance = closest_shift * std::max(std::abs(before), pencil.typical_eigenvalue());
    pencil.shift_to(before - distance);
    const double change = iterate_inversely(pencil, eigenvalue_dof, u);
    if (change < 1e-11 || std::abs(pencil.eigenvalue_of(u) - before) < distance) break;
  }
  return true;
} catch (const NoSolution&) {
  return false;
}

/// Whether the eigenvalue has this index in the spectrum, by counting the eigenvalues just below
/// and just above it. Returns false if a shift so near an eigenvalue gives a zero pivot.
bool has_index(SymmetricPencil& pencil, double eigenvalue, int index) try {
  const double step = same_eigenvalue * std::max(std::abs(eigenvalue), pencil.typical_eigenvalue());
  return pencil.count_below(eigenvalue - step) < index &&
         pencil.count_below(eigenvalue + step) >= index;
} catch (const Breakdown&) {
  return false;
}

/// Chooses the mode's sign so that its value of largest magnitude is positive. If the positive and
/// negative extremes are nearly equal, as in an odd mode, or if `follows_guess`, the mode takes the
/// sign of the guess.
void choose_sign(Vector& u, Index eigenvalue_dof, const Vector& guess, bool follows_guess) {
  constexpr double alike = 0.02;
  const double eigenvalue = std::exchange(u[eigenvalue_dof], 0);
  const auto [least, most] = std::ranges::minmax(u);
  const bool guess_decides =
      !guess.empty() && (follows_guess || std::abs(most + least) < alike * most);
  if ((guess_decides ? dot_product(guess, u) : most + least) < 0) {
    for (double& entry : u) entry = -entry;
  }
  u[eigenvalue_dof] = eigenvalue;
}

/// Rayleigh quotient iteration from the guess usually reaches the wanted mode, which two inertia
/// counts confirm. Otherwise the mode is found by spectrum slicing.
int solve_for_one_mode(DiscreteEquation& system, bool follows_guess, Vector& u) {
  const Eigenproblem& problem = eigenproblem_of(system);
  const Index dof = system.space().global_unknown(problem.component);
  SymmetricPencil pencil(system, problem);
  const double guess = u.empty() ? pencil.typical_eigenvalue() : u[dof];
  const bool is_found = !u.empty() && system.space().free_count() > problem.index &&
                        converge_to_mode(pencil, dof, u) &&
                        (follows_guess || has_index(pencil, u[dof], problem.index));
  if (!is_found) {
    u = modes_in(pencil, {problem.index, problem.index, guess}).front();
    if (Vector polished = u; converge_to_mode(pencil, dof, polished)) u = std::move(polished);
  }
  return pencil.factorisations;
}

const ModeBlock::InSpace& block_in(DiscreteEquation& system, const Vector& guess,
                                   int& factorisations) {
  const Eigenproblem& problem = eigenproblem_of(system);
  auto& known = problem.block->by_forest_and_size;
  const std::pair key{system.space().shared_forest(), system.space().size()};
  if (known.contains(key)) return known.at(key);
  SymmetricPencil pencil(system, problem);
  const double value = guess.empty() ? pencil.typical_eigenvalue() : pencil.eigenvalue_of(guess);
  ModeBlock::InSpace block{
      modes_in(pencil, {problem.block->first, problem.block->last, value}), {}, known.empty()};
  for (const Vector& mode : block.modes) block.times_mass.push_back(pencil.times_mass(mode));
  factorisations = pencil.factorisations;
  return known[key] = std::move(block);
}

/// Takes the wanted mode from the ModeBlock. The first space solved on a level chooses an
/// orthogonal basis of each eigenspace. Later spaces project the guess onto the eigenspace, so that
/// all spaces approximate the same mode.
int take_mode_from_block(DiscreteEquation& system, bool follows_guess, Vector& u) {
  constexpr double least_projection = 0.5;  // the least squared norm of a usable projection
  const Eigenproblem& problem = eigenproblem_of(system);
  const Index dof = system.space().global_unknown(problem.component);
  int factorisations = 0;
  const auto& [modes, times_mass, is_first_space] = block_in(system, u, factorisations);
  const Vector* mode = &modes[problem.index - problem.block->first];
  if (!is_first_space && !u.empty()) {
    Vector parts;
    for (const Vector& dual : times_mass) parts.push_back(dot_product(dual, u));
    const auto largest = std::ranges::max_element(parts, {}, [](double p) { return p * p; });
    if (follows_guess) mode = &modes[largest - parts.begin()];
    const double eigenvalue = (*mode)[dof];
    for (std::size_t i = 0; i < modes.size(); ++i) {
      if (std::abs(modes[i][dof] - eigenvalue) > same_eigenvalue * std::abs(eigenvalue)) {
        parts[i] = 0;
      }
    }
    if (const double norm = euclidean_norm(parts); norm * norm > least_projection) {
      std::ranges::fill(u, 0);
      for (std::size_t i = 0; i < modes.size(); ++i) add_scaled(u, parts[i] / norm, modes[i]);
      u[dof] = eigenvalue;
      return factorisations;
    }
    if (follows_guess) return factorisations + solve_for_one_mode(system, true, u);
  }
  u = *mode;
  return factorisations;
}

/// For a symmetric problem and a goal that depends only on the eigenvalue, sets the adjoint z to a
/// multiple of u and returns true. For other goals, returns false, or throws if the eigenvalue is
/// repeated.
bool take_mode_as_adjoint(DiscreteEquation& system, const Eigenproblem& problem, const Vector& u,
                          const Vector& b, Vector& z) {
  const Index dof = system.space().global_unknown(problem.component);
  if (std::count(b.begin(), b.end(), 0.) + (b[dof] == 0 ? 0 : 1) == std::ssize(b)) {
    for (std::size_t i = 0; i < z.size(); ++i) z[i] = -b[dof] * u[i];
    z[dof] = 0;
    return true;
  }
  SymmetricPencil pencil(system, problem);
  const double reach =
      clustered_eigenvalues * scale_of_eigenvalue(u[dof], pencil.typical_eigenvalue());
  if (pencil.count_below(u[dof] + reach) - pencil.count_below(u[dof] - reach) > 1) {
    refuse_repeated(to_text(u[dof]));
  }
  return false;
}

}  // namespace

void refuse_repeated(const std::string& eigenvalue) {
  throw ComputationError(
      "the eigenvalue " + eigenvalue +
      " is repeated, or nearly so, and any mixture of its modes is a mode. Ask for the eigenvalue "
      "alone, or pick a mode by solving on a part of the domain with symmetry conditions. A "
      "complex mode has a phase only under eigenvalue(near ...)");
}

int solve_eigenproblem(DiscreteEquation& system, const NewtonOptions& options, Vector& u) {
  const Eigenproblem& problem = eigenproblem_of(system);
  if (problem.nearest) return solve_for_nearest(system, problem, options, u);
  const Vector guess = u;
  const int factorisations =
      (problem.block ? take_mode_from_block : solve_for_one_mode)(system, options.follows_guess, u);
  choose_sign(u, system.space().global_unknown(problem.component), guess, options.follows_guess);
  return factorisations;
}

void solve_eigen_adjoint(DiscreteEquation& system, const Vector& u, const Vector& b,
                         double tolerance, Vector& z) {
  const Eigenproblem& problem = eigenproblem_of(system);
  if ((problem.nearest ? solve_for_left_mode : take_mode_as_adjoint)(system, problem, u, b, z)) {
    return;
  }
  system.linearise(u);
  system.solve_adjoint(b, tolerance, z);
}

std::vector<Mode> modes_around(DiscreteEquation& system, double guess) {
  const Eigenproblem& problem = eigenproblem_of(system);
  if (problem.nearest) return modes_near_target(system, problem);
  const int lowest = problem.block ? problem.block->first : problem.index;
  const int highest = problem.block ? problem.block->last : problem.index;
  SymmetricPencil pencil(system, problem);
  const double reach = reach_above * std::abs(guess) + closest_shift * pencil.typical_eigenvalue();
  const ModeRange range{
      std::max(1, lowest - neighbours_below),
      std::clamp(pencil.count_below(guess + reach), highest + fewest_neighbours_above,
                 highest + most_neighbours_above),
      guess, tolerance_of_neighbours};
  std::vector<Mode> modes;
  for (Vector& u : modes_in(pencil, range)) {
    const double eigenvalue = pencil.eigenvalue_of(u);
    modes.push_back({eigenvalue, std::move(u), range.first + static_cast<int>(modes.size())});
  }
  return modes;
}

}  // namespace pudwr::detail
