#include "solver/eigen/eigenproblem.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/cell_matrix_builder.hpp"
#include "pudwr/text.hpp"
#include "solver/eigen/nearest.hpp"
#include "solver/linear/arnoldi.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

/// Eigenvalues closer than this, relatively, count as one when an index is confirmed. The counts
/// themselves are good to rounding times the condition number.
constexpr double same_eigenvalue = 1e-11;
/// A shift keeps this distance from the eigenvalue, so that its matrix is regular.
constexpr double closest_shift = 1e-7;
constexpr int most_shifts = 12;

/// The matrices a - sigma m on a system's space.
class Pencil {
 public:
  explicit Pencil(DiscreteEquation& system)
      : problem_(*system.equation().eigenproblem),  // NOLINT(bugprone-unchecked-optional-access)
        space_(system.space()),
        integrator_(system.integrator()),
        clock_(space_.shared_forest(), {{0}}),
        products_(system.integrator(), {problem_.stiffness, problem_.mass}, {}, space_),
        assembler_(system.integrator(), shifted_form(), space_),
        factorisation_(plan_elimination(space_), false),
        number_(space_.global_unknown(problem_.component)) {}

  /// Factorises, and returns the number of eigenvalues below sigma.
  std::int64_t shift_to(double sigma) {
    ++factorisations;
    const Vector shift{sigma};
    return factorisation_.factorise_and_count(
               assembler_.assemble({{Role::clock, &clock_, shift}}).cells()) -
           uncounted_;
  }

  /// If a or m has both signs, the count does not fall to zero as sigma falls. Then only the
  /// positive eigenvalues are counted from now on, and this returns true.
  bool count_positive_if_indefinite(double typical) {
    constexpr double far_below = -1e12;
    if (shift_to(far_below * typical) == 0) return false;
    uncounted_ = shift_to(0);
    return true;
  }

  /// Steps of inverse iteration that need no sign of m(u, u).
  void filter(Vector& u, int steps) const {
    for (; steps > 0; --steps) {
      Vector load = products_.assemble_all({{Role::unknown, &space_, u}})[1];
      load.resize(space_.free_count());
      const Vector next = factorisation_.substitute(load, false);
      std::ranges::fill(u, 0);
      add_scaled(u, 1 / max_norm(next), next);
      u[number_] = 0;
    }
  }

  /// Normalises u, sets its Rayleigh quotient, and returns the residual.
  Vector settle(Vector& u) const {
    u[number_] = 0;
    std::vector<Vector> products = products_.assemble_all({{Role::unknown, &space_, u}});
    const double mass = dot_product(u, products[1]);
    if (!(mass > 0)) {
      throw ComputationError(
          "in the eigenproblem a(u, v) - lambda m(u, v), m(u, u) is not positive");
    }
    const double quotient = dot_product(u, products[0]) / mass;
    add_scaled(products[0], -quotient, products[1]);
    for (Vector* scaled : {&u, &products[0]}) {
      for (double& entry : *scaled) entry /= std::sqrt(mass);
    }
    u[number_] = quotient;
    products[0].resize(space_.free_count());
    return std::move(products[0]);
  }

  /// Inverse iteration with the last shift, as corrections, while it gains. Returns the relative
  /// size of the last change.
  double iterate(Vector& u, int least_steps) const {
    Vector residual = settle(u);
    double previous = HUGE_VAL;
    for (int step = 1;; ++step) {
      Vector next = u;
      add_scaled(next, -1, factorisation_.substitute(residual, false));
      next[number_] = 0;
      if (max_norm(next) == 0) return 0;
      residual = settle(next);
      const double change = distance_between(next, u);
      u = std::move(next);
      if (change < 1e-14 || (step >= least_steps && change > 0.2 * previous)) return change;
      previous = change;
    }
  }

  double eigenvalue_of(const Vector& u) const { return u[number_]; }

  /// The size of the low eigenvalues, for where one is zero: the quotient of a smooth function.
  double typical_eigenvalue() const {
    const Forest& forest = space_.forest();
    const Point origin = forest.coarse().cells[0].map.centre();
    const Scalar x = symbol(Role::geometry, position_x) - origin.x;
    const Scalar y = symbol(Role::geometry, position_y) - origin.y;
    const FunctionOf bowl = [&](int c) {
      return space_.components()[c].degree == 0 ? 0 : x * x + y * y;
    };
    const auto square = [&](const Form& form) {
      return integrator_.integrate(form.with(Role::unknown, bowl).with(Role::test, bowl), {});
    };
    const double quotient = square(problem_.stiffness) / square(problem_.mass);
    if (!std::isnormal(quotient)) {
      throw ComputationError(
          "in the eigenproblem a(u, v) - lambda m(u, v), neither m nor a may be zero");
    }
    return std::abs(quotient);
  }

  Vector rough_function() const {
    Vector u = random_start(space_.free_count());
    u.resize(space_.size());
    return u;
  }

  /// Where the largest values of both signs are alike, as in an odd mode, the guess decides.
  void make_largest_positive(Vector& u, const Vector& guess) const {
    constexpr double alike = 0.02;
    Vector mode = u;
    mode[number_] = 0;
    const auto [least, most] = std::ranges::minmax(mode);
    if (!guess.empty() && std::abs(most + least) < alike * most) return align(u, guess);
    for (double& entry : mode) entry *= most + least < 0 ? -1 : 1;
    align(u, mode);
  }

  void align(Vector& u, Vector guess) const {
    guess[number_] = 0;
    if (dot_product(guess, u) >= 0) return;
    for (Index i = 0; i < space_.size(); ++i) u[i] = i == number_ ? u[i] : -u[i];
  }

  int factorisations = 0;

 private:
  /// Lambda's own unknown gets a positive entry, which keeps it out of the count.
  Form shifted_form() const {
    const Form mass = problem_.mass.map(
        [](const Scalar& integrand) { return symbol(Role::clock, 0) * integrand; });
    return problem_.stiffness - mass +
           Form({},
                symbol(Role::unknown, problem_.component) * symbol(Role::test, problem_.component));
  }

  double distance_between(const Vector& a, const Vector& b) const {
    std::array<double, 3> largest{};  // of a, a - b and a + b
    for (Index i = 0; i < space_.size(); ++i) {
      if (i == number_) continue;
      largest = {std::max(largest[0], std::abs(a[i])), std::max(largest[1], std::abs(a[i] - b[i])),
                 std::max(largest[2], std::abs(a[i] + b[i]))};
    }
    return std::min(largest[1], largest[2]) / largest[0];
  }

  const Eigenproblem& problem_;
  const Space& space_;
  Integrator& integrator_;
  Space clock_;
  VectorAssembler products_;
  CellAssembler assembler_;
  Frontal<double> factorisation_;
  Index number_;
  std::int64_t uncounted_ = 0;
};

/// Rayleigh quotient iteration, to the mode nearest u.
void converge_to_mode(Pencil& pencil, double typical, Vector& u) {
  pencil.settle(u);
  for (int shift = 0; shift < most_shifts; ++shift) {
    const double before = pencil.eigenvalue_of(u);
    const double scale = std::max(std::abs(before), typical);
    pencil.shift_to(before - closest_shift * scale);
    const double change = pencil.iterate(u, 2);
    if (change < 1e-11 || std::abs(pencil.eigenvalue_of(u) - before) < closest_shift * scale) {
      return;
    }
  }
}

/// Bisection on the count, from a first guess and a first step, until the k-th stands alone or its
/// neighbours cannot be told from it. It leaves the pencil shifted there.
void shift_to_index(Pencil& pencil, int index, double guess, double step, double typical) {
  double low = guess - step;
  double high = guess + step;
  std::int64_t below = pencil.shift_to(low);
  for (double reach = step; below >= index; below = pencil.shift_to(low -= reach *= 4)) high = low;
  std::int64_t up_to = pencil.shift_to(high);
  for (double reach = step; up_to < index; up_to = pencil.shift_to(high += reach *= 4)) {
    if (reach > 1e30 * typical) {
      throw NoSolution("the first mesh has fewer than " + std::to_string(index) +
                       " eigenvalues; refine it, or check the sign of the eigenvalue's term");
    }
    low = high;
    below = up_to;
  }
  // A few more halvings put the shift far nearer to it than to its neighbours.
  for (int extra = 0;
       extra < 6 && high - low > same_eigenvalue * std::max(std::abs(high), typical);) {
    extra += up_to - below == 1 ? 1 : 0;
    const double middle = (low + high) / 2;
    const std::int64_t count = pencil.shift_to(middle);
    (count < index ? low : high) = middle;
    (count < index ? below : up_to) = count;
  }
}

/// As solve_for_left_mode, for a symmetric problem.
bool take_mode_as_adjoint(DiscreteEquation& system, const Eigenproblem& problem, const Vector& u,
                          const Vector& b, Vector& z) {
  const Index number = system.space().global_unknown(problem.component);
  if (std::count(b.begin(), b.end(), 0.) + (b[number] == 0 ? 0 : 1) == std::ssize(b)) {
    for (std::size_t i = 0; i < z.size(); ++i) z[i] = -b[number] * u[i];
    z[number] = 0;
    return true;
  }
  Pencil pencil(system);
  const double reach =
      clustered_eigenvalues * std::max(std::abs(u[number]), pencil.typical_eigenvalue());
  if (pencil.shift_to(u[number] + reach) - pencil.shift_to(u[number] - reach) > 1) {
    refuse_repeated(to_text(u[number]));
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
  const Eigenproblem& problem =
      system.equation().eigenproblem.value();  // NOLINT(bugprone-unchecked-optional-access)
  if (problem.nearest) return solve_for_nearest(system, problem, options, u);
  const int index = problem.index;
  if (system.space().free_count() <= index) {
    throw NoSolution("the first mesh has too few unknowns for that eigenvalue; refine it");
  }
  Pencil pencil(system);
  const Vector guess = u;
  const double typical = pencil.typical_eigenvalue();
  double value = typical;
  double step = typical;
  const auto has_its_index = [&] {
    return pencil.shift_to(value - step) < index && pencil.shift_to(value + step) >= index;
  };
  bool is_found = false;
  if (!guess.empty()) {
    converge_to_mode(pencil, typical, u);
    value = pencil.eigenvalue_of(u);
    step = same_eigenvalue * std::max(std::abs(value), typical);
    is_found = options.follows_guess || has_its_index();
  }
  const bool is_indefinite = !is_found && pencil.count_positive_if_indefinite(typical);
  if (!is_found && !(is_indefinite && !guess.empty() && value > 0 && has_its_index())) {
    // From zero upwards, if only the positive ones count.
    is_indefinite
        ? shift_to_index(pencil, index, typical, typical, typical)
        : shift_to_index(pencil, index, value, guess.empty() ? 1.1 * step : 1e4 * step, typical);
    u = pencil.rough_function();
    pencil.filter(u, is_indefinite ? 6 : 0);
    pencil.iterate(u, 6);
    converge_to_mode(pencil, typical, u);
  }
  options.follows_guess ? pencil.align(u, guess) : pencil.make_largest_positive(u, guess);
  return pencil.factorisations;
}

void solve_eigen_adjoint(DiscreteEquation& system, const Vector& u, const Vector& b,
                         double tolerance, Vector& z) {
  const Eigenproblem& problem =
      system.equation().eigenproblem.value();  // NOLINT(bugprone-unchecked-optional-access)
  if ((problem.nearest ? solve_for_left_mode : take_mode_as_adjoint)(system, problem, u, b, z)) {
    return;
  }
  system.linearise(u);
  system.solve_adjoint(b, tolerance, z);
}

}  // namespace pudwr::detail
