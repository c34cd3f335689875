#include "solver/eigen/complex_pencil.hpp"

namespace pudwr::detail {
namespace {

Form transposed_form(const Form& form) {
  return form.with(Role::test, Role::direction)
      .with(Role::unknown, Role::test)
      .with(Role::direction, Role::unknown);
}

/// The form of A - sigma M, which reads sigma from Role::clock. The eigenvalue's own DoFs get a
/// positive diagonal entry, so that the matrix is not singular in them.
Form shifted_pencil(const Eigenproblem& problem) {
  const auto times_clock = [](int part) {
    return
        [=](const SymbolicExpression& integrand) { return symbol(Role::clock, part) * integrand; };
  };
  Form form = problem.stiffness - problem.mass.map(times_clock(0)) -
              problem.nearest->turned_mass.map(times_clock(1));
  for (const int c : {problem.component, problem.nearest->imaginary_parts[problem.component]}) {
    if (c >= 0) form = form + Form({}, symbol(Role::unknown, c) * symbol(Role::test, c));
  }
  return form;
}

/// `parts` gives the index of each component's imaginary part, or -1. This appends the entries for
/// the Lagrange multipliers of 'mean zero', which come in the order of their components.
std::vector<int> imaginary_parts_of(const Equation& equation, std::vector<int> parts) {
  std::vector<int> constrained;
  for (const FieldLayout& field : equation.fields) {
    for (int i = 0; i < field.component_count && field.mean_zero; ++i) {
      constrained.push_back(field.first_component + i);
    }
  }
  const auto first = static_cast<int>(parts.size());
  for (const int c : constrained) {
    parts.push_back(parts[c] < 0
                        ? -1
                        : first + static_cast<int>(std::ranges::find(constrained, parts[c]) -
                                                   constrained.begin()));
  }
  return parts;
}

}  // namespace

double normalise(ComplexVector& x) {
  const double size = euclidean_norm(x);
  for (Complex& entry : x) entry /= size;
  return size;
}

ComplexPencil::ComplexPencil(DiscreteEquation& system, const Eigenproblem& problem)
    : space_(system.space()),
      clock_(space_.shared_forest(), {{0}, {0}}),
      products_{VectorAssembler(system.integrator(), {problem.stiffness, problem.mass}, {}, space_),
                VectorAssembler(system.integrator(),
                                {transposed_form(problem.stiffness), transposed_form(problem.mass)},
                                {}, space_)},
      assembler_(system.integrator(), shifted_pencil(problem), space_),
      factorisation_(plan_elimination(space_), false) {
  const std::vector<int> imaginary =
      imaginary_parts_of(system.equation(), problem.nearest->imaginary_parts);
  eigenvalue_[0] = space_.global_unknown(problem.component);
  if (imaginary[problem.component] >= 0) {
    eigenvalue_[1] = space_.global_unknown(imaginary[problem.component]);
  }
  std::vector<bool> is_taken(space_.size());
  is_taken[eigenvalue_[0]] = true;
  for (Index cell = 0; cell < space_.forest().cell_count(); ++cell) {
    const std::vector<int>& firsts = space_.layout(cell).first_nodes;
    const std::span<const Index> unknowns = space_.cell_unknowns(cell);
    for (int c = 0; c < space_.component_count(); ++c) {
      for (int node = 0; node < firsts[c + 1] - firsts[c] && (imaginary[c] >= 0 || !is_complex());
           ++node) {
        const Index own = unknowns[firsts[c] + node];
        if (own >= space_.free_count() || is_taken[own]) continue;
        is_taken[own] = true;
        parts_.push_back({own, is_complex() ? unknowns[firsts[imaginary[c]] + node] : no_index});
      }
    }
  }
}

ComplexVector ComplexPencil::mode_in(const Vector& u) const {
  ComplexVector mode;
  mode.reserve(parts_.size());
  for (const auto [real_part, imaginary_part] : parts_) {
    mode.emplace_back(u[real_part], imaginary_part == no_index || imaginary_part >= std::ssize(u)
                                        ? 0
                                        : u[imaginary_part]);
  }
  return mode;
}

Vector ComplexPencil::function_of(const ComplexVector& mode, Complex eigenvalue) const {
  Vector u(space_.size());
  for (std::size_t i = 0; i <= parts_.size(); ++i) {
    const auto [real_part, imaginary_part] = i < parts_.size() ? parts_[i] : eigenvalue_;
    const Complex value = i < parts_.size() ? mode[i] : eigenvalue;
    u[real_part] = value.real();
    if (imaginary_part != no_index) u[imaginary_part] = value.imag();
  }
  return u;
}

ComplexVector ComplexPencil::random_vector(unsigned seed) const {
  const Vector x = random_start(parts_.size(), seed);
  return {x.begin(), x.end()};
}

std::array<ComplexVector, 2> ComplexPencil::products(const ComplexVector& x,
                                                     bool is_adjoint) const {
  const std::vector<Vector> both =
      products_[is_adjoint ? 1 : 0].assemble_all({{Role::unknown, &space_, function_of(x)}});
  return {mode_in(both[0]), mode_in(both[1])};
}

void ComplexPencil::shift_to(Complex sigma) {
  ++factorisations;
  const Vector shift{sigma.real(), sigma.imag()};
  factorisation_.factorise(assembler_.assemble({{Role::clock, &clock_, shift}}).cells());
}

ComplexVector ComplexPencil::solve(const ComplexVector& b, bool is_adjoint) const {
  Vector load = function_of(b);
  load.resize(space_.free_count());
  return mode_in(factorisation_.substitute(load, is_adjoint));
}

}  // namespace pudwr::detail
