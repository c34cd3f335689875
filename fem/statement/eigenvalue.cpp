#include "fem/statement/eigenvalue.hpp"

#include <set>

#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/model.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A form that adds `term` to the residual exactly once. The term must be constant in space, so its
/// value at any point will do.
Form once(const SymbolicExpression& term, const CoarseMesh& mesh) {
  const Point anywhere = mesh.cells[0].map.centre();
  return {{Measure::Kind::point, {}, {anywhere.x, anywhere.y}}, term};
}

Form times(const SymbolicExpression& factor, const Form& form) {
  return form.map([&](const SymbolicExpression& integrand) { return factor * integrand; });
}

/// The weight function that fixes a mode's phase. It has no symmetry, so that a mode is orthogonal
/// to it only by chance.
SymbolicExpression weight_of_phase(int component, const CoarseMesh& mesh) {
  const BoundingBox box = mesh.bounds();
  const SymbolicExpression x = (symbol(Role::geometry, position_x) - box.low.x) / box.size().x;
  const SymbolicExpression y = (symbol(Role::geometry, position_y) - box.low.y) / box.size().y;
  return (0.3 + x * x) * (0.2 + 0.1 * component + y * (y + 0.4 * x));
}

void add_size_and_phase(NearestEigenvalue& nearest, const Eigenproblem& problem,
                        const Statement& statement) {
  std::set<int> counted;  // the fields that the eigenvalue multiplies
  for (const Coupling& coupling : couplings_of(problem.mass)) {
    counted.insert(coupling.trial.component);
  }
  const bool is_complex = statement.has_complex_field();
  for (int c = 0; c < std::ssize(statement.component_names); ++c) {
    const std::optional<int> other = statement.imaginary_part_of(c);
    const bool is_imaginary = std::ranges::count(nearest.imaginary_parts, c) > 0;
    if (is_complex && !other && !is_imaginary) {
      throw InputError("for an eigenvalue near a number, all fields are complex or none; " +
                       quote(statement.component_names[c]) + " is not");
    }
    nearest.imaginary_parts.push_back(other.value_or(-1));
    if (is_imaginary || !counted.contains(c)) continue;
    const Measure support = domain_of(statement).supports[c];
    for (int part = 0; part < (other ? 2 : 1); ++part) {
      const SymbolicExpression u = symbol(Role::unknown, part == 0 ? c : other.value_or(c));
      nearest.size = nearest.size + Form(support, u * u);
      nearest.moment[part] =
          nearest.moment[part] + Form(support, weight_of_phase(c, *statement.mesh) * u);
    }
  }
}

}  // namespace

std::vector<int> mode_numbers(const Statement& statement) {
  std::vector<int> numbers;
  for (const StatedField& field : statement.fields) {
    for (int k = field.first_eigenvalue_index; k > 0 && k <= field.eigenvalue_index; ++k) {
      numbers.push_back(k);
    }
  }
  return numbers;
}

std::string goal_name_for_mode(const std::string& goal, int number) {
  return goal + "_" + std::to_string(number);
}

int real_index(const Statement& statement, int number) {
  return statement.has_complex_field() ? 2 * number - 1 : number;
}

void make_eigenproblem(Equation& equation, const Statement& statement,
                       const StatedField& eigenvalue) {
  const int component = eigenvalue.layout.first_component;
  const int imaginary = statement.imaginary_part_of(component).value_or(-1);
  const auto require = [&](bool holds, const std::string& fault) {
    if (holds) return;
    throw InputError("for the eigenvalue " + quote(eigenvalue.layout.name) +
                     ", the residual must be a(u, v) - lambda m(u, v) with a and m linear, but " +
                     fault);
  };
  if (equation.eigenproblem) {
    throw InputError("a problem can declare one eigenvalue; write eigenvalue(1 to 6) for several");
  }
  const auto factor_of = [&](int part) {
    return -equation.residual.map([&](const SymbolicExpression& integrand) {
      return partial_derivative(integrand, symbol(Role::unknown, part));
    });
  };
  Eigenproblem problem{
      component, eigenvalue.eigenvalue_index,
      equation.residual.with(
          Role::unknown,
          [&](int c) { return c == component || c == imaginary ? 0 : symbol(Role::unknown, c); }),
      factor_of(component)};
  require(!problem.mass.terms().empty(), "it does not hold " + quote(eigenvalue.layout.name));
  for (const Form::Term& term : problem.mass.terms()) {
    require(partial_derivative(term.integrand, symbol(Role::unknown, component)).is(0),
            "it is not linear in " + quote(eigenvalue.layout.name));
  }
  for (const Form* form : {&problem.stiffness, &problem.mass}) {
    require(is_linear(*form), "it is not linear in the fields");
    require(form->with(Role::unknown, [](int) { return 0; }).terms().empty(), "it has a load");
    require(eigenvalue.target || is_symmetric(*form),
            "it is not symmetric, so its eigenvalues have no order; write eigenvalue(near 10)");
  }
  for (const auto* conditions : {&equation.dirichlet, &equation.slip}) {
    require(std::ranges::all_of(*conditions,
                                [](const DirichletCondition& given) { return given.value.is(0); }),
            "its Dirichlet data are not zero");
  }

  Form size = problem.mass.with(Role::test, Role::unknown);
  if (eigenvalue.target) {
    NearestEigenvalue nearest{
        *eigenvalue.target, {}, imaginary < 0 ? Form() : factor_of(imaginary), {}, {}};
    add_size_and_phase(nearest, problem, statement);
    size = nearest.size;
    if (imaginary >= 0) {
      equation.residual =
          equation.residual + times(symbol(Role::test, imaginary), nearest.moment[1]);
    }
    problem.nearest = std::make_shared<NearestEigenvalue>(std::move(nearest));
  } else {
    problem.index = real_index(statement, problem.index);
  }
  const SymbolicExpression half_test = 0.5 * symbol(Role::test, component);
  equation.residual = equation.residual + once(half_test, *statement.mesh) - times(half_test, size);
  equation.has_energy = !eigenvalue.target;
  equation.eigenproblem = std::move(problem);
}

}  // namespace pudwr::detail
