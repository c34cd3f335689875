#include "fem/statement/model.hpp"

#include <algorithm>
#include <set>

#include "fem/conditions/periodic.hpp"
#include "fem/form/stabilisation.hpp"
#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/eigenvalue.hpp"
#include "fem/statement/inequalities.hpp"
#include "fem/statement/second_order.hpp"
#include "fem/statement/sensitivity.hpp"
#include "fem/statement/time.hpp"
#include "fem/statement/traces.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

void require_each_field_in_equation(const Equation& equation) {
  const std::vector<Coupling> couplings = couplings_of(equation.residual.with(
      Role::known, [](int c) { return symbol(Role::clock, 0) * symbol(Role::unknown, c); }));
  for (int c = 0; c < std::ssize(equation.component_names); ++c) {
    if (std::ranges::count(equation.ties, symbol(Role::unknown, c), &DirichletCondition::value) >
        0) {
      continue;
    }
    const std::string name = quote(equation.component_names[c]);
    if (std::ranges::none_of(couplings,
                             [&](const Coupling& k) { return k.trial.component == c; })) {
      throw InputError("the equation does not depend on the field " + name);
    }
    if (std::ranges::none_of(couplings, [&](const Coupling& k) { return k.test.component == c; })) {
      throw InputError("the equation has no term that joins a field to the test function of " +
                       name);
    }
  }
}

/// Throws InputError for a pressure of the velocity's degree with nothing to stabilise it. Its
/// matrix need not be singular, so a solve might give a wrong number without a sign of trouble.
void require_stable_degrees(const Equation& equation) {
  const std::vector<Coupling> couplings =
      couplings_of(equation.residual.with(Role::known, Role::unknown));
  for (const FieldLayout& pressure : equation.fields) {
    const int p = pressure.first_component;
    const bool acts_on_itself = std::ranges::any_of(couplings, [&](const Coupling& c) {
      return c.test.component == p && c.trial.component == p;
    });
    if (pressure.component_count != 1 || pressure.is_number || acts_on_itself) continue;
    for (const FieldLayout& velocity : equation.fields) {
      const bool constrains_it = std::ranges::any_of(couplings, [&](const Coupling& c) {
        return c.test.component == velocity.first_component && c.trial.component == p &&
               (c.test.derivative == Derivative::none) != (c.trial.derivative == Derivative::none);
      });
      if (velocity.component_count != 2 || !constrains_it) continue;
      if (pressure.one_degree_lower && !velocity.one_degree_lower) continue;
      throw InputError(quote(pressure.name) + " acts as a pressure for " + quote(velocity.name) +
                       " but is not of lower degree. Equal-order elements violate the inf-sup "
                       "condition: declare " +
                       quote(pressure.name) +
                       " 'one degree lower' with degree 2 or more, or add a stabilising term");
    }
  }
}

void require_one_way_to_fix_constants(const Equation& equation, const CoarseMesh& mesh) {
  for (const FieldLayout& field : equation.fields) {
    if (field.mean_zero && !factors_of_periodic_sides(mesh, field.component_count == 2).empty()) {
      throw InputError(quote(field.name) +
                       " changes sign or turns between periodic sides, which fixes its constant; "
                       "leave out 'mean zero'");
    }
    if (field.mean_zero &&
        std::ranges::any_of(equation.dirichlet, [&](const DirichletCondition& given) {
          return given.component >= field.first_component &&
                 given.component < field.first_component + field.component_count;
        })) {
      throw InputError(quote(field.name) +
                       " has both Dirichlet data and mean zero; one of them fixes it");
    }
  }
}

/// Adds the Lagrange multipliers of 'mean zero', and determines whether the equation is symmetric
/// and whether it is linear.
void complete(Equation& equation) {
  for (const FieldLayout& field : equation.fields) {
    for (int i = 0; i < field.component_count && field.mean_zero; ++i) {
      const int c = field.first_component + i;
      const int multiplier = static_cast<int>(equation.component_names.size());
      equation.component_names.push_back("multiplier of " + equation.component_names[c]);
      const Form constraint(field.support,
                            symbol(Role::unknown, multiplier) * symbol(Role::test, c) +
                                symbol(Role::unknown, c) * symbol(Role::test, multiplier));
      equation.residual = equation.residual + constraint;
      if (equation.eigenproblem) {
        equation.eigenproblem->stiffness = equation.eigenproblem->stiffness + constraint;
      }
    }
  }
  equation.symmetric = equation.has_energy || is_symmetric(equation.residual);
  equation.linear = is_linear(equation.residual);
}

/// Turns an expression of scalar unknowns into a functional. It is constant in space, so its value
/// at any point will do.
SymbolicExpression as_functional(const Statement& statement, const SymbolicExpression& numbers) {
  const Point anywhere = statement.mesh->cells[0].map.centre();
  return SymbolicExpression(Node{Op::point_value, {numbers, anywhere.x, anywhere.y}});
}

bool has_bare_numbers_only(const Statement& statement, const SymbolicExpression& expression) {
  return std::ranges::all_of(postorder(expression), [&](const SymbolicExpression& node) {
    return (node->op != Op::symbol && node->op != Op::region) || statement.is_number(node) ||
           node.uses(uses_role(Role::clock));
  });
}

/// Moves scalar unknowns (number fields) into the integrals that they multiply. The terms outside
/// all integrals become a point value.
SymbolicExpression with_numbers_inside(const Statement& statement, const SymbolicExpression& sum) {
  if (!sum.uses(uses_functions) || !has_bare_numbers_only(statement, sum)) return sum;
  SymbolicExpression result = as_functional(
      statement, rewrite(sum, uses_functional,
                         [](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                           return is_functional(node->op) ? 0 : rebuilt;
                         }));
  for (const auto& [functional, factor] : derivatives_by_functionals(sum)) {
    // A product of integrals is returned as it is, so that form_of_sum reports it.
    if (factor.uses(uses_functional)) return factor * functional;
    std::vector<SymbolicExpression> arguments = functional->arguments;
    arguments[0] = factor * arguments[0];
    result = result + rebuild(functional, arguments);
  }
  return result;
}

/// The edges between a region and the rest of the mesh. Each is listed from both sides, since its
/// DoFs may belong to a coarser cell outside the region.
Measure boundary_of_region(const Measure& region, const CoarseMesh& mesh) {
  std::set<Index> sides;
  for (const Index cell : region.members) {
    for (Index side = 4 * cell; side < 4 * cell + 4; ++side) {
      if (mesh.on_boundary(side) ||
          std::ranges::binary_search(region.members, mesh.opposite[side] / 4)) {
        continue;
      }
      sides.insert({side, mesh.opposite[side]});
    }
  }
  return {Measure::Kind::sides, {sides.begin(), sides.end()}};
}

/// Removes `part` from the earlier Dirichlet conditions of a component. They would otherwise
/// override a later condition that ties the component to a scalar unknown there.
void release(std::vector<DirichletCondition>& earlier, int component, const Measure& part) {
  for (DirichletCondition& given : earlier) {
    if (given.component != component || given.part.kind != part.kind) continue;
    std::erase_if(given.part.members,
                  [&](Index member) { return std::ranges::binary_search(part.members, member); });
  }
  std::erase_if(earlier,
                [](const DirichletCondition& given) { return given.part.members.empty(); });
}

void add_conditions(const Statement& statement, Equation& equation) {
  const Domain domain(*statement.mesh);
  for (const StatedCondition& given : statement.conditions) {
    const int component = given.component;
    const SymbolicExpression value = with_parameters_fixed(given.value);
    const Measure part = measure_for_data(domain.mesh, given.tag);
    auto& list = given.is_slip                ? equation.slip
                 : statement.is_number(value) ? equation.ties
                                              : equation.dirichlet;
    if (&list == &equation.ties) release(equation.dirichlet, component, part);
    for (const auto& [piece, there] : resolve_regions(part, value, domain)) {
      list.push_back({component, piece, there});
      const Measure rim =
          piece.kind == Measure::Kind::cells ? boundary_of_region(piece, domain.mesh) : Measure{};
      if (!rim.members.empty()) list.push_back({component, rim, there, true});
    }
  }
  for (int c = 0; c < std::ssize(statement.initial); ++c) {
    const std::optional<SymbolicExpression>& guess = statement.initial[c];
    if (!guess) continue;
    for (const auto& [piece, there] : resolve_regions({}, with_parameters_fixed(*guess), domain)) {
      equation.initial.push_back({c, piece, there});
    }
  }
}

}  // namespace

Domain domain_of(const Statement& statement) {
  Domain domain(*statement.mesh);
  for (const StatedField& field : statement.fields) {
    domain.supports.insert(
        domain.supports.end(), field.layout.component_count,
        field.region.empty() ? Measure{} : measure_of({field.region}, domain.mesh));
  }
  return domain;
}

Form residual_of(const Statement& statement) {
  if (!statement.sum) throw InputError("the problem has no residual or energy");
  const SymbolicExpression sum =
      with_numbers_inside(statement, with_parameters_fixed(*statement.sum));
  const Form form = form_of_sum(sum, domain_of(statement),
                                statement.sum_is_energy ? "the energy" : "the residual");
  if (statement.sum_is_energy && form.uses(uses_role(Role::test))) {
    throw InputError("an energy cannot depend on a test function; is it a residual?");
  }
  const auto no_integrals = [](const SymbolicExpression& node) {
    return is_functional(node->op) ? std::optional(0.) : std::nullopt;
  };
  if (!statement.sum_is_energy && evaluate(sum, no_integrals) != 0) {
    throw InputError(
        "the residual has a term outside its integrals, which no test function multiplies");
  }
  Form residual = statement.sum_is_energy ? form.derivative(Role::test) : form;
  if (!statement.sum_is_energy) require_linear_in_test(residual, statement.component_names);
  require_weak_form(residual);
  return residual;
}

SymbolicExpression goal_formula(const Statement& statement, const SymbolicExpression& stated) {
  if (!has_bare_numbers_only(statement, stated)) {
    throw InputError(
        "a goal must be one number, but this one varies over the domain; "
        "take integral(...), maximum(...) or at(..., x0, y0) of it");
  }
  SymbolicExpression formula =
      rewrite(with_parameters_fixed(stated), uses_functions | uses_functional,
              [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                if (node->op >= Op::time_value) {
                  std::vector<SymbolicExpression> arguments = node->arguments;
                  arguments[0] = goal_formula(statement, arguments[0]);
                  return rebuild(node, arguments);
                }

                return node->op == Op::symbol ? as_functional(statement, node) : rebuilt;
              });
  for (const SymbolicExpression& functional : functionals_in(formula)) {
    const SymbolicExpression& argument = functional->arguments[0];
    if (argument.uses(uses_role(Role::test))) {
      throw InputError("a goal cannot depend on a test function");
    }
    if (functional->op >= Op::sensitivity) {
      goal_formula(statement, argument);
    } else if (functional->op == Op::reaction) {
      measure_for_data(*statement.mesh, functional->tag);
    } else if (functional->op == Op::maximum) {
      terms_of_extreme(functional, domain_of(statement));
      if (argument.uses(uses_normal) &&
          measure_of(tags_of(functional), *statement.mesh).kind != Measure::Kind::sides) {
        throw InputError(
            "a maximum or minimum can depend on the normal only on a line; give its tag");
      }
    } else {
      form_of_functional(functional, domain_of(statement));
    }
  }
  return formula;
}

Model completed(Statement statement) {
  if (statement.fields.empty()) throw InputError("the problem has no field");
  if (!statement.sum) throw InputError("the problem has no residual or energy");
  if (statement.goals.empty()) throw InputError("the problem has no goal");
  impose_constraints(statement);
  add_rate_fields(statement);
  add_trace_fields(statement);
  add_sensitivity_fields(statement);
  const Conservation conservation = prepare_for_time(statement);

  Model model{statement.mesh, {}, statement.goals, statement.interval};
  Equation& equation = model.equation;
  const Domain domain = domain_of(statement);
  for (const StatedField& field : statement.fields) {
    equation.fields.emplace_back(field.layout).support =
        domain.supports[field.layout.first_component];
  }
  equation.component_names = statement.component_names;
  equation.residual = residual_of(statement);
  equation.has_energy = statement.has_energy;
  if (equation.residual.terms().empty()) throw InputError("the problem has no residual or energy");
  add_conditions(statement, equation);
  for (const StatedField& field : statement.fields) {
    if (field.eigenvalue_index > 0) {
      make_eigenproblem(equation, statement, field);
    }
  }
  // This check is skipped if a penalty is zero, since a scalar unknown that occurs only in that
  // constraint would seem to be missing from the equation.
  if (std::ranges::count(statement.constraints, 0, &StatedConstraint::penalty) == 0) {
    require_each_field_in_equation(equation);
  }
  require_stable_degrees(equation);
  require_one_way_to_fix_constants(equation, *statement.mesh);
  if (!conservation.stored.is(0)) {
    Equation rest = equation;
    statement.sum = conservation.rest;
    rest.residual = residual_of(statement);
    complete(rest);
    model.rest = rest.residual;
    model.stored = form_of_sum(conservation.stored, domain, "the residual");
    model.storage_varies_in_space = conservation.varies_in_space;
  }
  complete(equation);
  for (Goal& goal : model.goals) goal.formula = goal_formula(statement, goal.formula);
  return model;
}

}  // namespace pudwr::detail
