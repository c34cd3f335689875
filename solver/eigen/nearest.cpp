#include "solver/eigen/nearest.hpp"

#include "mesh/platform/blas_threads.hpp"
#include "pudwr/text.hpp"
#include "solver/eigen/complex_pencil.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

/// The shift sigma stays this relative distance away from the eigenvalue, so that A - sigma M is
/// not singular.
constexpr double shift_offset = 1e-7;
constexpr int arnoldi_round = 16;
constexpr int most_arnoldi_steps = 160;
constexpr double settled_ritz_residual = 1e-7;
/// Two eigenvalues count as equally near to the target if their distances agree to this relative
/// tolerance.
constexpr double equal_distance = 1e-7;
constexpr int most_mode_shifts = 10;
constexpr int most_mode_steps = 30;

std::string complex_text(Complex a) {
  return to_text(a.real()) +
         (a.imag() == 0 ? "" : (a.imag() < 0 ? " - " : " + ") + to_text(std::abs(a.imag())) + "j");
}

struct Eigenpair {
  Complex value;
  ComplexVector mode;
  double residual = 0;
};

/// Converts the Ritz pairs of (A - sigma M)^-1 M to eigenpairs of A x = lambda M x, sorted by
/// distance from sigma. Each `mode` holds coefficients in the Krylov basis.
std::vector<Eigenpair> eigenpairs_from(const Arnoldi<Complex>& arnoldi, Complex sigma) {
  std::vector<Eigenpair> pairs;
  for (const auto& [value, coefficients, residual] : arnoldi.ritz_pairs()) {
    pairs.push_back({sigma + 1. / value, coefficients, residual / std::abs(value)});
  }
  std::erase_if(pairs, [](const Eigenpair& pair) { return !std::isfinite(std::abs(pair.value)); });
  if (pairs.empty()) throw NoSolution("the first mesh has no finite eigenvalue; refine it");
  std::ranges::sort(pairs, {}, [&](const Eigenpair& pair) { return std::abs(pair.value - sigma); });
  return pairs;
}

/// The eigenpair nearest to the target. Of two equally near complex conjugates, the one with the
/// positive imaginary part is chosen; any other tie throws ComputationError.
Eigenpair nearest_of(const std::vector<Eigenpair>& pairs, Complex target) {
  const auto distance = [&](const Eigenpair& pair) { return std::abs(pair.value - target); };
  const Eigenpair* best = &*std::ranges::min_element(pairs, {}, distance);
  for (const Eigenpair& other : pairs) {
    const double size = std::abs(best->value);
    if (distance(other) > (1 + equal_distance) * distance(*best) ||
        std::abs(other.value - best->value) < clustered_eigenvalues * size) {
      continue;
    }
    if (std::abs(other.value - std::conj(best->value)) > clustered_eigenvalues * size) {
      throw ComputationError("the eigenvalues " + complex_text(best->value) + " and " +
                             complex_text(other.value) + " are equally near to " +
                             complex_text(target) + "; name a number nearer to one of them");
    }
    if (other.value.imag() > best->value.imag()) best = &other;
  }
  return *best;
}

/// The `count` eigenpairs nearest to sigma, or as many as there are. The residual of the first
/// reaches `settled_ritz_residual`, and those of the others its square root.
std::vector<Eigenpair> find_by_arnoldi(ComplexPencil& pencil, Complex sigma, std::size_t count) {
  pencil.shift_to(sigma);
  const auto apply = [&](const ComplexVector& x) { return pencil.solve(pencil.products(x)[1]); };
  Arnoldi<Complex> arnoldi(apply, apply(pencil.random_vector(1)));
  if (arnoldi.is_exhausted()) throw NoSolution("the first mesh has no eigenvalue; refine it");
  const auto is_rough = [](const Eigenpair& pair) {
    return pair.residual > std::sqrt(settled_ritz_residual);
  };
  while (true) {
    arnoldi.step();
    const bool is_last = arnoldi.size() == most_arnoldi_steps || arnoldi.is_exhausted();
    if (arnoldi.size() % arnoldi_round != 0 && !is_last) continue;
    std::vector<Eigenpair> pairs = eigenpairs_from(arnoldi, sigma);
    pairs.resize(std::min(pairs.size(), count));
    if (!is_last &&
        (pairs[0].residual > settled_ritz_residual || std::ranges::any_of(pairs, is_rough))) {
      continue;
    }
    for (Eigenpair& pair : pairs) pair.mode = arnoldi.combine(pair.mode);
    return pairs;
  }
}

/// Rotates an eigenvector to be real, as a real problem requires. LAPACK returns it with an
/// arbitrary complex phase.
void make_real(ComplexVector& mode) {
  const Complex largest = std::ranges::max(mode, {}, [](Complex entry) { return std::abs(entry); });
  for (Complex& entry : mode) entry = (entry / largest).real();
}

/// One step of inverse iteration, computed as a correction from the residual, which removes the
/// round-off of the factorisation. Returns the size of the correction.
double correct(const ComplexPencil& pencil, Complex value, bool is_adjoint, ComplexVector& x) {
  auto [residual, mass] = pencil.products(x, is_adjoint);
  add_scaled(residual, -(is_adjoint ? std::conj(value) : value), mass);
  ComplexVector correction = pencil.solve(residual, is_adjoint);
  add_scaled(correction, -dot_product(x, correction), x);
  add_scaled(x, -1, correction);
  normalise(x);
  return euclidean_norm(correction);
}

ComplexVector filtered_by(const ComplexPencil& pencil, ComplexVector x, bool is_adjoint) {
  for (int step = 0; step < 3; ++step) {
    normalise(x = pencil.solve(pencil.products(x, is_adjoint)[1], is_adjoint));
  }
  return x;
}

/// Two-sided Rayleigh quotient iteration.
void converge(ComplexPencil& pencil, double scale, Eigenpair& pair) {
  for (int shift = 0; shift < most_mode_shifts; ++shift) {
    const Complex sigma = pair.value - shift_offset * scale;
    pencil.shift_to(sigma);
    pair.mode = filtered_by(pencil, pair.mode, false);
    const ComplexVector left = filtered_by(pencil, pair.mode, true);
    double before = HUGE_VAL;
    for (int step = 0; step < most_mode_steps; ++step) {
      const auto [stiffness, mass] = pencil.products(pair.mode);
      pair.value = dot_product(left, stiffness) / dot_product(left, mass);
      if (std::abs(pair.value - sigma) > 1e3 * shift_offset * scale) break;
      const double change = correct(pencil, pair.value, false, pair.mode);
      if (change < 1e-14 || change > before / 2) return;
      before = change;
    }
  }
  throw NoSolution("the eigenvalue near " + complex_text(pair.value) +
                   " does not settle. It may be defective, or the residual may hold conj, real or "
                   "imag of a field");
}

/// The magnitude of an eigenvalue, with a lower limit so that a zero eigenvalue has a scale too.
double scale_of(const ComplexPencil& pencil, Complex value) {
  auto [stiffness, mass] = pencil.products(pencil.random_vector(2));
  return std::max(std::abs(value), 1e-6 * normalise(stiffness) / normalise(mass));
}

}  // namespace

int solve_for_nearest(DiscreteEquation& system, const Eigenproblem& problem,
                      const NewtonOptions& options, Vector& u) {
  const SerialBlas serial;
  const NearestEigenvalue& wanted = *problem.nearest;
  ComplexPencil pencil(system, problem);
  const ComplexVector guess = u.empty() ? ComplexVector() : pencil.mode_in(u);
  Eigenpair pair =
      options.follows_guess
          ? Eigenpair{pencil.eigenvalue_in(u), guess}
          : nearest_of(
                find_by_arnoldi(pencil,
                                wanted.target - shift_offset * scale_of(pencil, wanted.target), 2),
                wanted.target);
  const double scale = scale_of(pencil, pair.value);
  if (!pencil.is_complex() && std::abs(pair.value.imag()) > clustered_eigenvalues * scale) {
    throw NoSolution("the eigenvalue nearest to " + complex_text(wanted.target) + " is " +
                     complex_text(pair.value) +
                     ". Declare the fields 'complex', and ask for its real or imag");
  }
  if (!pencil.is_complex()) {
    make_real(pair.mode);
    pair.value = pair.value.real();
  }
  converge(pencil, scale, pair);
  const auto integral_of = [&](const Form& form) {
    return system.integrator().integrate(form, {{Role::unknown, &system.space(), u}});
  };
  u = pencil.function_of(pair.mode);
  Complex moment{integral_of(wanted.moment[0]), integral_of(wanted.moment[1])};
  if (options.follows_guess && !pencil.is_complex()) moment = dot_product(guess, pair.mode);
  const Complex factor = std::polar(1 / std::sqrt(integral_of(wanted.size)), -std::arg(moment));
  for (Complex& entry : pair.mode) entry *= factor;
  u = pencil.function_of(pair.mode, pair.value);
  return pencil.factorisations;
}

std::vector<Mode> modes_near_target(DiscreteEquation& system, const Eigenproblem& problem) {
  constexpr std::size_t neighbours = 12;
  const SerialBlas serial;
  ComplexPencil pencil(system, problem);
  const Complex target = problem.nearest->target;
  const Complex sigma = target - 1e3 * shift_offset * scale_of(pencil, target);
  std::vector<Mode> modes;
  for (Eigenpair& pair : find_by_arnoldi(pencil, sigma, neighbours)) {
    if (!pencil.is_complex()) make_real(pair.mode);
    modes.push_back({pair.value, pencil.function_of(pair.mode)});
  }
  return modes;
}

bool solve_for_left_mode(DiscreteEquation& system, const Eigenproblem& problem, const Vector& u,
                         const Vector& b, Vector& z) {
  const SerialBlas serial;
  ComplexPencil pencil(system, problem);
  const Complex value = pencil.eigenvalue_in(u);
  const double scale = scale_of(pencil, value);
  pencil.shift_to(value - shift_offset * scale);
  ComplexVector mode = pencil.mode_in(u);
  ComplexVector left = filtered_by(pencil, mode, true);
  for (int step = 0; step < 3; ++step) correct(pencil, value, true, left);
  const Complex weight = dot_product(left, pencil.products(mode)[1]);
  if (std::ranges::all_of(pencil.mode_in(b), [](Complex entry) { return entry == 0.; })) {
    for (Complex& entry : left) entry *= -pencil.eigenvalue_in(b) / std::conj(weight);
    z = pencil.function_of(left);
    return true;
  }
  // Tests for a repeated eigenvalue by inverse iteration with this mode deflated. A random vector
  // then grows strongly only if another eigenvalue is very near the shift.
  ComplexVector other = pencil.random_vector(3);
  double growth = 0;
  for (int step = 0; step < 4; ++step) {
    normalise(other);
    other = pencil.solve(pencil.products(other)[1]);
    add_scaled(other, -dot_product(left, pencil.products(other)[1]) / weight, mode);
    growth = euclidean_norm(other);
  }
  if (growth * clustered_eigenvalues * scale > 1) refuse_repeated(complex_text(value));
  return false;
}

}  // namespace pudwr::detail
