#include "solver/eigen/symmetric_pencil.hpp"

#include <cmath>

#include "fem/form/algebra.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

/// Two multiples of the typical eigenvalue. No eigenvalue of a definite problem lies below
/// `below_all_eigenvalues`, and one of magnitude below `zero_eigenvalue` is zero up to round-off.
constexpr double below_all_eigenvalues = -1e12;
constexpr double zero_eigenvalue = 1e-12;

/// The form of A - sigma M, which reads sigma from Role::clock. The eigenvalue's own DoF gets a
/// positive diagonal entry, so that it adds no negative pivot.
Form shifted_form(const Eigenproblem& problem) {
  const Form mass = problem.mass.map(
      [](const SymbolicExpression& integrand) { return symbol(Role::clock, 0) * integrand; });
  return problem.stiffness - mass +
         Form({}, symbol(Role::unknown, problem.component) * symbol(Role::test, problem.component));
}

}  // namespace

double typical_eigenvalue_of(const DiscreteEquation& system, const Eigenproblem& problem) {
  const Space& space = system.space();
  const Point origin = space.forest().coarse().cells[0].map.centre();
  const SymbolicExpression x = symbol(Role::geometry, position_x) - origin.x;
  const SymbolicExpression y = symbol(Role::geometry, position_y) - origin.y;
  const FunctionOf paraboloid = [&](int c) {
    return space.components()[c].degree == 0 ? 0 : x * x + y * y;
  };
  // The integrands are taken in absolute value, since the integral of an indefinite form may
  // cancel.
  const auto square = [&](const Form& form) {
    const Form quadratic = form.with(Role::unknown, paraboloid).with(Role::test, paraboloid);
    return system.integrator().integrate(quadratic.map([](const SymbolicExpression& term) {
      return apply(Op::sqrt, {term * term});
    }),
                                         {});
  };
  const double quotient = square(problem.stiffness) / square(problem.mass);
  if (!std::isnormal(quotient)) {
    throw ComputationError(
        "in the eigenproblem a(u, v) - lambda m(u, v), neither m nor a may be zero");
  }
  return quotient;
}

double scale_of_eigenvalue(double eigenvalue, double typical) {
  return std::abs(eigenvalue) > zero_eigenvalue * typical ? std::abs(eigenvalue) : typical;
}

SymmetricPencil::SymmetricPencil(DiscreteEquation& system, const Eigenproblem& problem)
    : space_(system.space()),
      eigenvalue_dof_(space_.global_unknown(problem.component)),
      typical_(typical_eigenvalue_of(system, problem)),
      shift_space_(space_.shared_forest(), {{0}}),
      stiffness_(system.integrator(), problem.stiffness, space_),
      mass_(system.integrator(), problem.mass, space_),
      assembler_(system.integrator(), shifted_form(problem), space_),
      factors_(plan_elimination(space_), false) {}

Frontal<double>::Cells SymmetricPencil::shifted_cells(double sigma) {
  ++factorisations;
  const Vector shift{sigma};
  assembler_.update({{Role::clock, &shift_space_, shift}});
  return assembler_.cells();
}

// If a or m is indefinite, A - sigma M still has negative pivots for a very negative sigma.
bool SymmetricPencil::is_indefinite() {
  if (is_indefinite_) return *is_indefinite_;
  bool has_both_signs = false;
  try {
    has_both_signs =
        factors_.factorise_and_count(shifted_cells(below_all_eigenvalues * typical_)) > 0;
  } catch (const Breakdown&) {  // a definite matrix has no zero pivot
    has_both_signs = true;
  }
  if (has_both_signs) uncounted_ = factors_.factorise_and_count(shifted_cells(0));
  return is_indefinite_.emplace(has_both_signs);
}

int SymmetricPencil::count_below(double sigma) {
  if (is_indefinite() && sigma <= 0) return 0;
  return factors_.factorise_and_count(shifted_cells(sigma)) - uncounted_;
}

void SymmetricPencil::shift_to(double sigma) { factors_.factorise(shifted_cells(sigma)); }

Vector SymmetricPencil::solve(const Vector& load) const {
  Vector u = factors_.substitute(ConstView(load).first(space_.free_count()), false);
  u.resize(space_.size());
  return u;
}

Vector SymmetricPencil::product(const VectorAssembler& form, const Vector& u) const {
  Vector image = form.assemble({{Role::unknown, &space_, u}});
  std::fill(image.begin() + space_.free_count(), image.end(), 0);
  return image;
}

Vector SymmetricPencil::normalise(Vector& u) const {
  Vector residual = times_stiffness(u);
  const Vector inertia = times_mass(u);
  const double mass = dot_product(u, inertia);
  if (!(mass > 0)) {
    throw NoSolution("in the eigenproblem a(u, v) - lambda m(u, v), m(u, u) is not positive");
  }
  const double quotient = dot_product(u, residual) / mass;
  add_scaled(residual, -quotient, inertia);
  for (Vector* scaled : {&u, &residual}) {
    for (double& entry : *scaled) entry /= std::sqrt(mass);
  }
  // Round-off must not make the zero eigenvalue of a rigid-body motion negative, since a goal may
  // take its square root.
  const bool is_round_off = quotient <= 0 && -quotient < zero_eigenvalue * typical_;
  u[eigenvalue_dof_] = is_round_off ? std::max(-quotient, 1e-30 * typical_) : quotient;
  return residual;
}

}  // namespace pudwr::detail
