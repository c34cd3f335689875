#include "solver/eigen/nearest.hpp"

#include "pudwr/text.hpp"
#include "solver/eigen/complex_pencil.hpp"
#include "solver/eigen/eigenproblem.hpp"
#include "solver/linear/dense.hpp"
#include "solver/linear/libraries.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

/// Of the eigenvalue's size: a shift keeps this distance from it, so that its matrix is regular.
constexpr double shift_offset = 1e-7;
constexpr int arnoldi_round = 16;
constexpr int most_arnoldi_steps = 160;
constexpr double settled_ritz_residual = 1e-7;
/// Distances to the target that agree so well are equal.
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

/// Of (a - sigma m)^-1 m on the Krylov space, as eigenvalues of the pencil, the nearest first. The
/// modes are in the space's basis.
std::vector<Eigenpair> ritz_pairs(const std::vector<ComplexVector>& columns, Complex sigma) {
  const auto n = static_cast<int>(columns.size());
  ComplexVector hessenberg;
  for (ComplexVector column : columns) {
    column.resize(n);
    hessenberg.insert(hessenberg.end(), column.begin(), column.end());
  }
  const auto [values, vectors] = eigenpairs_of(hessenberg, n);
  std::vector<Eigenpair> pairs;
  for (int k = 0; k < std::ssize(values); ++k) {
    pairs.push_back({sigma + 1. / values[k],
                     {vectors.begin() + k * n, vectors.begin() + (k + 1) * n},
                     std::abs(columns.back().back() * vectors[(k + 1) * n - 1] / values[k])});
  }
  std::erase_if(pairs, [](const Eigenpair& pair) { return !std::isfinite(std::abs(pair.value)); });
  if (pairs.empty()) throw NoSolution("the first mesh has no finite eigenvalue; refine it");
  std::ranges::sort(pairs, {}, [&](const Eigenpair& pair) { return std::abs(pair.value - sigma); });
  return pairs;
}

/// Of two conjugates it takes that with the positive imaginary part.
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

Eigenpair find_by_arnoldi(ComplexPencil& pencil, Complex target, double scale) {
  const Complex sigma = target - shift_offset * scale;
  pencil.shift_to(sigma);
  const auto apply = [&](const ComplexVector& x) { return pencil.solve(pencil.products(x)[1]); };
  ComplexVector next = apply(pencil.random_vector(1));
  if (!(normalise(next) > 0)) throw NoSolution("the first mesh has no eigenvalue; refine it");
  std::vector<ComplexVector> basis;
  std::vector<ComplexVector> columns;
  for (int step = 1;; ++step) {
    next = apply(basis.emplace_back(std::move(next)));
    ComplexVector& column = columns.emplace_back(basis.size());
    for (std::size_t k = 0; k < 2 * basis.size(); ++k) {  // twice is enough
      const Complex part = inner_product(basis[k % basis.size()], next);
      column[k % basis.size()] += part;
      add_multiple(next, -part, basis[k % basis.size()]);
    }
    const double size = std::sqrt(inner_product(column, column).real());
    column.emplace_back(normalise(next));
    const bool is_last = step == most_arnoldi_steps || step == std::ssize(next) ||
                         !(column.back().real() > 1e-12 * size);
    if (step % arnoldi_round != 0 && !is_last) continue;
    const std::vector<Eigenpair> pairs = ritz_pairs(columns, sigma);
    if (!is_last && (pairs[0].residual > settled_ritz_residual ||
                     pairs[std::min<std::size_t>(1, pairs.size() - 1)].residual >
                         std::sqrt(settled_ritz_residual))) {
      continue;
    }
    Eigenpair found = nearest_of(pairs, target);
    ComplexVector mode(next.size());
    for (std::size_t k = 0; k < basis.size(); ++k) add_multiple(mode, found.mode[k], basis[k]);
    return {found.value, std::move(mode)};
  }
}

/// Corrections by the residual, so that the factors' rounding does not stay. Returns the last one's
/// size.
double correct(const ComplexPencil& pencil, Complex value, bool is_adjoint, ComplexVector& x) {
  auto [residual, mass] = pencil.products(x, is_adjoint);
  add_multiple(residual, -(is_adjoint ? std::conj(value) : value), mass);
  ComplexVector correction = pencil.solve(residual, is_adjoint);
  add_multiple(correction, -inner_product(x, correction), x);
  add_multiple(x, -1, correction);
  normalise(x);
  return std::sqrt(inner_product(correction, correction).real());
}

ComplexVector filtered_by(const ComplexPencil& pencil, ComplexVector x, bool is_adjoint) {
  for (int step = 0; step < 3; ++step) {
    normalise(x = pencil.solve(pencil.products(x, is_adjoint)[1], is_adjoint));
  }
  return x;
}

/// Rayleigh quotient iteration from both sides.
void converge(ComplexPencil& pencil, double scale, Eigenpair& pair) {
  for (int shift = 0; shift < most_mode_shifts; ++shift) {
    const Complex sigma = pair.value - shift_offset * scale;
    pencil.shift_to(sigma);
    pair.mode = filtered_by(pencil, pair.mode, false);
    const ComplexVector left = filtered_by(pencil, pair.mode, true);
    double before = HUGE_VAL;
    for (int step = 0; step < most_mode_steps; ++step) {
      const auto [stiffness, mass] = pencil.products(pair.mode);
      pair.value = inner_product(left, stiffness) / inner_product(left, mass);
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

/// The size of an eigenvalue, also where it is zero.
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
  Eigenpair pair = options.follows_guess
                       ? Eigenpair{pencil.eigenvalue_in(u), guess}
                       : find_by_arnoldi(pencil, wanted.target, scale_of(pencil, wanted.target));
  const double scale = scale_of(pencil, pair.value);
  if (!pencil.is_complex() && std::abs(pair.value.imag()) > clustered_eigenvalues * scale) {
    throw NoSolution("the eigenvalue nearest to " + complex_text(wanted.target) + " is " +
                     complex_text(pair.value) +
                     ". Declare the fields 'complex', and ask for its real or imag");
  }
  if (!pencil.is_complex()) {  // LAPACK's vectors have any phase
    const Complex largest =
        std::ranges::max(pair.mode, {}, [](Complex entry) { return std::abs(entry); });
    for (Complex& entry : pair.mode) entry = (entry / largest).real();
    pair.value = pair.value.real();
  }
  converge(pencil, scale, pair);
  const auto integral_of = [&](const Form& form) {
    return system.integrator().integrate(form, {{Role::unknown, &system.space(), u}});
  };
  u = pencil.function_of(pair.mode);
  Complex moment{integral_of(wanted.moment[0]), integral_of(wanted.moment[1])};
  if (options.follows_guess && !pencil.is_complex()) moment = inner_product(guess, pair.mode);
  const Complex factor = std::polar(1 / std::sqrt(integral_of(wanted.size)), -std::arg(moment));
  for (Complex& entry : pair.mode) entry *= factor;
  u = pencil.function_of(pair.mode, pair.value);
  return pencil.factorisations;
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
  const Complex weight = inner_product(left, pencil.products(mode)[1]);
  if (std::ranges::all_of(pencil.mode_in(b), [](Complex entry) { return entry == 0.; })) {
    for (Complex& entry : left) entry *= -pencil.eigenvalue_in(b) / std::conj(weight);
    z = pencil.function_of(left);
    return true;
  }
  // With this mode taken out, only another eigenvalue as near would let a vector grow so.
  ComplexVector other = pencil.random_vector(3);
  double growth = 0;
  for (int step = 0; step < 4; ++step) {
    normalise(other);
    other = pencil.solve(pencil.products(other)[1]);
    add_multiple(other, -inner_product(left, pencil.products(other)[1]) / weight, mode);
    growth = std::sqrt(inner_product(other, other).real());
  }
  if (growth * clustered_eigenvalues * scale > 1) refuse_repeated(complex_text(value));
  return false;
}

}  // namespace pudwr::detail
