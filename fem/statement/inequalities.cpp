#include "fem/statement/inequalities.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fem/form/interface.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/model.hpp"
#include "fem/statement/pointwise_regions.hpp"
#include "fem/statement/projections.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A point counts as lying on a line if it is within these fractions of a coarse side's length. The
/// first is for points that the user has typed, the second for the sample points of a picture.
constexpr double typed_point_tolerance = 1e-4;
constexpr double drawn_point_tolerance = 1e-11;
/// Dirichlet data violate a constraint if the gap is negative by more than this fraction of its
/// largest term.
constexpr double clear_violation = 1e-9;

SymbolicExpression penalty_parameter(const std::string& name, double value) {
  return SymbolicExpression(Node{.op = Op::parameter, .value = value, .tag = "penalty of " + name});
}

bool is_penalty_of(const SymbolicExpression& node, const StatedConstraint& constraint) {
  return node->op == Op::parameter && node->tag == "penalty of " + constraint.name;
}

bool holds_multiplier(const SymbolicExpression& expression, const StatedConstraint& constraint) {
  return std::ranges::any_of(
      postorder(expression, uses_parameter),
      [&](const SymbolicExpression& node) { return is_penalty_of(node, constraint); });
}

/// Multiplies a constraint's multiplier by `mask`, which is 1 where the constraint is imposed.
SymbolicExpression masked(const SymbolicExpression& expression, const StatedConstraint& constraint,
                          const SymbolicExpression& mask) {
  return rewrite(expression, uses_parameter,
                 [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                   return is_penalty_of(node, constraint)
                              ? mask * penalty_parameter(constraint.name, constraint.penalty)
                              : rebuilt;
                 });
}

SymbolicExpression confined_to_line(const Statement& statement, const StatedConstraint& constraint,
                                    const Measure& line, const SymbolicExpression& functional) {
  const CoarseMesh& mesh = *statement.mesh;
  Node node = *functional;
  node.arguments[0] = masked(node.arguments[0], constraint, 1);
  bool is_on_line = false;
  if (node.op == Op::point_value) {
    // The point is moved exactly onto the line. Even slightly off it, the gap would change by far
    // more than the small violation from which the multiplier is computed.
    const Point point{node.arguments[1]->value, node.arguments[2]->value};
    double nearest = HUGE_VAL;
    for (const Index side : line.members) {
      const auto place = place_on_side(mesh, side, point, typed_point_tolerance);
      if (!place || length(place->position - point) >= nearest) continue;
      nearest = length(place->position - point);
      node.arguments[1] = place->position.x;
      node.arguments[2] = place->position.y;
      node.tag = join(constraint.tags, "\n");
      is_on_line = true;
    }
  } else {
    const Measure taken = measure_of(tags_of(functional), mesh);
    is_on_line = taken.kind == line.kind && std::ranges::includes(line.members, taken.members);
  }
  if (is_on_line) return SymbolicExpression(std::move(node));
  throw InputError("the multiplier " + quote(constraint.name) + " exists only on " +
                   quote(join(constraint.tags)) + ". Take it there, as in integral(" +
                   constraint.name + ", " + join(constraint.tags) + ")");
}

SymbolicExpression function_of_position(std::function<double(double, double)> function) {
  return SymbolicExpression(Node{
      .op = Op::call,
      .arguments = {symbol(Role::geometry, position_x), symbol(Role::geometry, position_y)},
      .function = std::make_shared<std::function<double(double, double)>>(std::move(function))});
}

/// Three functions of position: the two components of the outward normal on these sides, and the
/// constant 1. All three are 0 away from the sides.
std::array<SymbolicExpression, 3> normal_and_indicator(const Statement& statement,
                                                       const std::vector<Index>& sides) {
  std::array<SymbolicExpression, 3> functions;
  for (std::size_t i = 0; i < functions.size(); ++i) {
    functions[i] = function_of_position([i, sides, mesh = statement.mesh](double x, double y) {
      for (const Index side : sides) {
        if (const auto place = place_on_side(*mesh, side, {x, y}, drawn_point_tolerance)) {
          return std::array{place->normal.x, place->normal.y, 1.}[i];
        }
      }
      return 0.;
    });
  }
  return functions;
}

/// Rewrites an output so that the multiplier of a constraint on a line can be drawn: as a function
/// in the cells that is 0 off that line. On an interface, the value from one side is used.
SymbolicExpression drawn_on_line(const Statement& statement, const StatedConstraint& constraint,
                                 const Measure& line, const SymbolicExpression& output) {
  const SymbolicExpression multiplier = multiplier_of(constraint.name, constraint.gap);
  SymbolicExpression drawn = 0;
  std::vector<Index> done;
  for (const auto& [part, value] : values_on_lines(line, multiplier, domain_of(statement))) {
    std::vector<Index> sides = part.members;
    std::erase_if(sides, [&](Index side) {
      return std::ranges::count(done, statement.mesh->opposite[side]) > 0;
    });
    done.insert(done.end(), sides.begin(), sides.end());
    if (sides.empty()) continue;
    const std::array<SymbolicExpression, 3> there = normal_and_indicator(statement, sides);
    const SymbolicExpression with_normal = substitute(value, Role::geometry, [&](Symbol s) {
      const bool is_normal = s.component == normal_x || s.component == normal_y;
      return is_normal ? there[s.component - normal_x] : SymbolicExpression(s);
    });
    drawn = apply(Op::select, {there[2], with_normal, drawn});
  }
  // A field is 0 outside its region, so it is wrapped in side(), which gives its value on the
  // border in the outer cell too.
  for (const Symbol held : symbols_in(drawn, Role::unknown)) {
    const std::string& region = statement.field_of(held.component).region;
    if (!region.empty() && !names_a_side(drawn)) drawn = from_side(drawn, region);
  }
  return rewrite(output, uses_parameter,
                 [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                   return node == multiplier ? drawn : rebuilt;
                 });
}

void confine_in_outputs(Statement& statement, const StatedConstraint& constraint) {
  const Measure place = measure_of(constraint.tags, *statement.mesh);
  for (Output& output : statement.outputs) {
    for (SymbolicExpression& entry : output.entries) {
      if (!holds_multiplier(entry, constraint)) continue;
      entry = place.kind == Measure::Kind::sides
                  ? drawn_on_line(statement, constraint, place, entry)
                  : masked(entry, constraint, indicator_of_regions(statement, constraint));
    }
  }
}

SymbolicExpression term_of(const Statement& statement, const StatedConstraint& constraint,
                           const SymbolicExpression& multiplier) {
  const SymbolicExpression variation =
      gateaux_derivative(constraint.gap, function_in_role(Role::test));
  return -with_pointwise_regions(statement, integral_at(constraint, multiplier * variation));
}

/// The Dirichlet data on a coarse side, by component.
std::map<int, SymbolicExpression> data_on_side(const Statement& statement, Index side) {
  std::map<int, SymbolicExpression> data;
  for (const StatedCondition& given : statement.conditions) {
    const Tag& tag = tag_for_data(*statement.mesh, given.tag);
    if (!given.is_slip && tag.kind == Tag::Kind::lines &&
        std::ranges::binary_search(tag.members, side)) {
      data[given.component] = given.value;
    }
  }
  return data;
}

// Throws InputError if the Dirichlet data violate the constraint. No function of finite energy then
// satisfies both, but the penalised solutions would still converge and hide the mistake.
void refuse_violating_data(const Statement& statement, const StatedConstraint& constraint) {
  const CoarseMesh& mesh = *statement.mesh;
  const Measure place = measure_of(constraint.tags, mesh);
  const bool is_line = place.kind == Measure::Kind::sides;
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    if (is_line ? !std::ranges::binary_search(place.members, side) : !holds_cell(place, side / 4)) {
      continue;
    }
    const std::map<int, SymbolicExpression> data = data_on_side(statement, side);
    if (data.empty()) continue;
    const SymbolicExpression gap =
        with_parameters_fixed(substitute(constraint.gap, Role::unknown, [&](Symbol s) {
          const bool is_given = s.derivative == Derivative::none && data.contains(s.component);
          return is_given ? data.at(s.component) : SymbolicExpression(s);
        }));
    if (gap.uses(~uses_role(Role::geometry))) continue;
    for (const double along : {0.07, 0.29, 0.5, 0.71, 0.93}) {
      const Point at = mesh.cells[side / 4].map(point_on_side(side % 4, along)).position;
      const ExpressionMap<double> values =
          evaluate_nodes({&gap, 1}, [&](const SymbolicExpression& node) -> std::optional<double> {
            if (node->op != Op::symbol) return std::nullopt;
            return node->symbol.component == position_x ? at.x : at.y;
          });
      double largest = 0;
      for (const auto& [node, value] : values) largest = std::fmax(largest, std::abs(value));
      if (!(values.at(gap) < -clear_violation * largest)) continue;
      throw InputError("the constraint " + quote(constraint.name) +
                       " cannot be met: the Dirichlet data violate it by " +
                       to_text(-values.at(gap), 3) + " at " + to_text(at));
    }
  }
}

/// In a formula, replaces the penalty multiplier of each bound that needs no penalty by its exact
/// multiplier.
SymbolicExpression with_projections(const Statement& statement, const SymbolicExpression& formula) {
  SymbolicExpression result = formula;
  for (const StatedConstraint& bound : statement.projections) {
    const SymbolicExpression multiplier = multiplier_of(bound.name, bound.gap);
    result = rewrite_deeply(
        result, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          if (node == multiplier) {
            return indicator_of_regions(statement, bound) * bound.exact_multiplier;
          }
          if (is_functional(node->op) && holds_multiplier(rebuilt->arguments[0], bound)) {
            throw InputError("the multiplier " + quote(bound.name) + " cannot be differentiated");
          }
          return rebuilt;
        });
  }
  return result;
}

/// Finds the bounds whose multiplier is known exactly, so that they need no penalty. Moves them
/// from `statement.constraints` to `statement.projections`, and adds their terms to the residual.
void impose_projections(Statement& statement) {
  SymbolicExpression terms = 0;
  for (StatedConstraint bound : statement.constraints) {
    const std::optional<SymbolicExpression> multiplier = projection_for(statement, bound);
    if (!multiplier) continue;
    bound.exact_multiplier = *multiplier;
    statement.projections.push_back(bound);
    terms = terms + term_of(statement, bound, *multiplier);
    statement.has_energy = false;
  }
  statement.sum = statement.sum.value_or(0) + terms;
  std::erase_if(statement.constraints, [&](const StatedConstraint& constraint) {
    return std::ranges::count(statement.projections, constraint.name, &StatedConstraint::name) > 0;
  });
}

void refuse_what_constraints_exclude(const Statement& statement) {
  if (std::ranges::any_of(statement.fields,
                          [](const StatedField& field) { return field.eigenvalue_index > 0; })) {
    throw InputError("a problem with constraints cannot have an eigenvalue");
  }
  for (const Goal& goal : statement.goals) {
    for (const SymbolicExpression& functional : functionals_in(goal.formula)) {
      const auto is_its_extreme = [&](const SymbolicExpression& part) {
        return part->op == Op::maximum &&
               std::ranges::any_of(statement.constraints, [&](const StatedConstraint& constraint) {
                 return holds_multiplier(part->arguments[0], constraint);
               });
      };
      if (statement.interval &&
          (is_its_extreme(functional) ||
           std::ranges::any_of(functionals_in(functional->arguments[0]), is_its_extreme))) {
        throw InputError("with time, a goal cannot take the maximum or minimum of a multiplier");
      }
      if (functional->op != Op::sensitivity) continue;
      throw InputError(
          "a problem with constraints has no sensitivity, since its solution need not be "
          "differentiable. Compare two solves instead");
    }
  }
}

}  // namespace

SymbolicExpression indicator_of_regions(const Statement& statement,
                                        const StatedConstraint& constraint) {
  SymbolicExpression is_inside = constraint.tags.empty() ? 1 : 0;
  for (const std::string& tag : constraint.tags) {
    is_inside =
        apply(Op::select, {SymbolicExpression(Node{.op = Op::region, .tag = tag}), 1, is_inside});
  }
  return statement.adopt(is_inside);
}

SymbolicExpression gap_of(const SymbolicExpression& condition) {
  if (condition->op != Op::less_equal || !condition.uses(uses_role(Role::unknown))) {
    throw InputError(
        "a constraint is one comparison of fields, a >= b or a <= b, as in 'force = u >= 0'. "
        "For two bounds write two constraints, and for a bound on an integral make that a number "
        "field");
  }
  return condition->arguments[1] - condition->arguments[0];
}

SymbolicExpression violation_of(const SymbolicExpression& gap) {
  return apply(Op::select, {apply(Op::less, {gap, 0}), -gap, 0});
}

SymbolicExpression multiplier_of(const std::string& name, const SymbolicExpression& gap) {
  return penalty_parameter(name, 1) * violation_of(gap);
}

SymbolicExpression integral_at(const StatedConstraint& constraint,
                               const SymbolicExpression& integrand) {
  return SymbolicExpression(
      Node{.op = Op::integral, .arguments = {integrand}, .tag = join(constraint.tags, "\n")});
}

SymbolicExpression with_multipliers(const Statement& statement, const SymbolicExpression& formula) {
  SymbolicExpression result = with_projections(statement, formula);
  for (const StatedConstraint& constraint : statement.constraints) {
    const Measure place = measure_of(constraint.tags, *statement.mesh);
    const auto confine = [&](const SymbolicExpression&, const SymbolicExpression& node) {
      if (!is_functional(node->op) || !holds_multiplier(node->arguments[0], constraint)) {
        return node;
      }
      if (place.kind == Measure::Kind::sides) {
        return confined_to_line(statement, constraint, place, node);
      }
      std::vector<SymbolicExpression> arguments = node->arguments;
      arguments[0] = masked(arguments[0], constraint, indicator_of_regions(statement, constraint));
      return rebuild(node, arguments);
    };
    result = rewrite_deeply(result, confine);
  }
  return result;
}

void impose_constraints(Statement& statement) {
  if (statement.constraints.empty() || std::exchange(statement.are_constraints_imposed, true)) {
    return;
  }
  refuse_what_constraints_exclude(statement);
  statement.state_as_residual();
  for (const StatedConstraint& constraint : statement.constraints) {
    refuse_violating_data(statement, constraint);
    if (std::ranges::count(statement.outputs, constraint.name, &Output::name) > 0) continue;
    statement.outputs.push_back(
        {constraint.name, {multiplier_of(constraint.name, constraint.gap)}});
  }
  impose_projections(statement);
  for (Output& output : statement.outputs) {
    for (SymbolicExpression& entry : output.entries) entry = with_projections(statement, entry);
  }
  SymbolicExpression residual = with_multipliers(statement, statement.sum.value_or(0));
  for (const StatedConstraint& constraint : statement.constraints) {
    residual =
        residual + term_of(statement, constraint, multiplier_of(constraint.name, constraint.gap));
    confine_in_outputs(statement, constraint);
  }
  statement.sum = residual;
  for (Goal& goal : statement.goals) goal.formula = with_multipliers(statement, goal.formula);
}

void set_penalties(Statement& statement, const Vector& penalties) {
  if (statement.constraints.empty()) return;
  for (std::size_t i = 0; i < penalties.size(); ++i) {
    statement.constraints[i].penalty = penalties[i];
  }
  const auto renew = [&](SymbolicExpression& formula) {
    formula = rewrite_deeply(
        formula, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          for (const StatedConstraint& constraint : statement.constraints) {
            if (!is_penalty_of(node, constraint)) continue;
            return penalty_parameter(constraint.name, constraint.penalty);
          }
          return rebuilt;
        });
  };
  if (statement.sum) renew(*statement.sum);
  for (Goal& goal : statement.goals) renew(goal.formula);
  for (Output& output : statement.outputs) std::ranges::for_each(output.entries, renew);
}

}  // namespace pudwr::detail
