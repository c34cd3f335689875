#include "dwr/bounds/assumptions.hpp"

#include <set>

#include "dwr/bounds/outer_function.hpp"
#include "fem/data/enclosure.hpp"
#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

using Kind = Measure::Kind;

/// The extra Gauss points for data that are smooth on the cell but not polynomial. Each point gains
/// about one digit.
constexpr int points_for_resolved_data = 20;
constexpr int least_points_for_curves = 10;
constexpr int most_extra_points = 44;
constexpr int most_resolving_splits = 12;
constexpr Index most_resolving_cells = 20'000;

bool is_plain(const Coupling& coupling) {
  return coupling.test.derivative == Derivative::none &&
         coupling.trial.derivative == Derivative::none;
}

void require_boundary_values(const Form::Term& term, const CoarseMesh& mesh, Role role,
                             const std::string& what) {
  if (term.measure.kind == Kind::point || term.measure.kind == Kind::corners) {
    refuse_guarantee(what + " has a point value, which no energy bounds");
  }
  const int highest = term.measure.kind == Kind::cells ? 1 : 0;
  for (const Symbol used : symbols_in(term.integrand, role)) {
    if (order_of(used.derivative) > highest) {
      refuse_guarantee(what +
                       " has a gradient on a line, or a second derivative, which no energy bounds; "
                       "for a flux, use reaction");
    }
  }
  if (term.measure.kind == Kind::sides &&
      !std::ranges::all_of(term.measure.members,
                           [&](Index side) { return mesh.on_boundary(side); })) {
    refuse_guarantee(what + " has an integral over a line inside the domain");
  }
  if (term.integrand.uses(uses_cell_size)) refuse_guarantee(what + " depends on cell_size");
}

void require_diffusion(const Equation& equation, const CoarseMesh& mesh) {
  if (equation.component_names.size() != 1 || equation.fields[0].support != Measure{} ||
      equation.fields[0].one_degree_lower) {
    refuse_guarantee(
        "there must be one scalar field on the whole domain, with no number, eigenvalue, "
        "sensitivity or mean zero");
  }
  if (!equation.linear) refuse_guarantee("the equation must be linear");
  if (!mesh.periodic_sides.empty() || mesh.piece_count() > 1) {
    refuse_guarantee("the domain must be in one piece, and not periodic");
  }
  for (const Form::Term& term : equation.residual.terms()) {
    for (const Role role : {Role::test, Role::unknown}) {
      require_boundary_values(term, mesh, role, "the equation");
    }
    std::array<SymbolicExpression, 2> conductivity;
    for (const Coupling& coupling : couplings_of(term.integrand)) {
      if (coupling.test.derivative != coupling.trial.derivative) {
        refuse_guarantee(
            "the equation must be -div(k grad u) + c u = f, with a scalar k and no convection");
      }
      if (!is_plain(coupling)) {
        conductivity[coupling.test.derivative == Derivative::x ? 0 : 1] = coupling.coefficient;
      }
    }
    if (!(conductivity[0] == conductivity[1])) {
      refuse_guarantee("k must be the same in both directions");
    }
  }
  for (const DirichletCondition& given : equation.dirichlet) {
    if (given.part.kind != Kind::sides || !std::ranges::all_of(given.part.members, [&](Index side) {
          return mesh.on_boundary(side);
        })) {
      refuse_guarantee(
          "Dirichlet data must lie on the boundary, not on a point, a region or an inner line");
    }
  }
}

/// Requires that the boundary part of a reaction (a boundary flux) touches no other Dirichlet side.
/// The flux is computed with a continuous test function that is 1 on the part and 0 on those sides.
void require_isolated(const SymbolicExpression& reaction, const Equation& equation,
                      const CoarseMesh& mesh) {
  const std::vector<Index> part = measure_for_data(mesh, reaction->tag).members;
  std::set<Index> nodes;
  for (const Index side : part) {
    nodes.insert({mesh.nodes_of_side(side)[0], mesh.nodes_of_side(side)[1]});
  }
  for (const Index side : equation.fixed_members(0)) {
    const auto [from, to] = mesh.nodes_of_side(side);
    if (!std::ranges::binary_search(part, side) && (nodes.contains(from) || nodes.contains(to))) {
      refuse_guarantee("the reaction on " + quote(reaction->tag) +
                       " touches another Dirichlet side, so no energy bounds it");
    }
  }
}

void require_bounded_goals(const Model& model, const Goals& goals) {
  for (std::size_t j = 0; j < goals.functionals().size(); ++j) {
    const SymbolicExpression& stated = goals.stated_functionals()[j];
    if (stated->op == Op::maximum) {
      refuse_guarantee("a goal has a maximum or minimum, which no energy bounds");
    }
    if (stated->op == Op::reaction) require_isolated(stated, model.equation, *model.mesh);
    if (stated->op == Op::reaction) continue;
    for (const Form::Term& term : goals.functionals()[j].terms()) {
      require_boundary_values(term, *model.mesh, Role::unknown, "a goal");
    }
    if (goals.functionals()[j].derivative(Role::test).uses(uses_role(Role::unknown))) {
      refuse_guarantee("each goal's integrands must be linear in the field");
    }
  }
  for (const Goal& goal : goals.list()) {
    const std::string obstacle = OuterFunction(goal.formula).obstacle();
    if (obstacle.empty()) continue;
    refuse_guarantee("the goal " + quote(goal.name) + " applies " + quote(obstacle) +
                     " to an integral or a reaction, which the interval arithmetic cannot follow");
  }
}

/// The extra Gauss points that a formula needs: its polynomial degree, taken over all branches. A
/// non-polynomial operation counts as points_for_resolved_data further degrees.
int points_for_formula(const SymbolicExpression& formula) {
  ExpressionMap<int> degrees;
  for (const SymbolicExpression& node : postorder(formula)) {
    std::array<int, 3> of{};
    for (std::size_t i = 0; i < node->arguments.size(); ++i) of[i] = degrees.at(node->arguments[i]);
    int degree = std::ranges::max(of);
    if (node->op == Op::symbol) degree = 1;
    if (is_condition(node->op)) degree = 0;
    if (node->op == Op::multiply || node->op == Op::chain) degree = of[0] + of[1];
    if ((is_function(node->op) && degree > 0) || (node->op == Op::divide && of[1] > 0)) {
      degree += points_for_resolved_data;
    }
    if (node->op == Op::power && node->arguments[1].is_constant()) {
      const double power = node->arguments[1]->value;
      if (power >= 0 && power == std::round(power)) {
        degree = static_cast<int>(std::min(1e3, power * of[0]));
      }
    }
    degrees[node] = std::min(degree, most_extra_points);
  }
  return degrees.at(formula);
}

struct DataFormula {
  Measure measure;
  EnclosureProgram program;
  int points;
  bool must_be_constant;
};

std::vector<DataFormula> formulas_of(const Equation& equation, const Goals& goals) {
  std::vector<DataFormula> formulas;
  const auto add_data = [&](const Measure& measure, const SymbolicExpression& integrand) {
    for (const SymbolicExpression& node : postorder(integrand, uses_functions)) {
      if (!node.uses(uses_functions) && node.uses(uses_role(Role::geometry))) {
        formulas.push_back({measure, EnclosureProgram(node), points_for_formula(node), false});
      }
    }
  };
  for (const auto& [measure, integrand] : equation.residual.terms()) {
    add_data(measure, integrand);
    for (const Coupling& coupling : couplings_of(integrand)) {
      formulas.push_back({measure, EnclosureProgram(coupling.coefficient), 0, true});
    }
  }
  for (std::size_t j = 0; j < goals.functionals().size(); ++j) {
    if (goals.stated_functionals()[j]->op == Op::reaction) continue;
    for (const auto& [measure, integrand] : goals.functionals()[j].terms()) {
      add_data(measure, integrand);
    }
  }
  for (const DirichletCondition& given : equation.dirichlet) add_data(given.part, given.value);
  return formulas;
}

/// The bounding box of a cell or of one of its sides. The box is shrunk by round-off, so that a
/// jump in the data exactly on the cell's boundary lies outside it.
EnclosureProgram::Inputs box_round(const Forest& forest, Piece piece, Kind kind) {
  const Leaf& leaf = forest.leaf(piece.cell);
  BoundingBox box;
  const int n = forest.coarse().cells[leaf.root].map.is_curved() ? 8 : 1;
  for (int k = 0; k < (n + 1) * (n + 1); ++k) {
    const auto [row, column] = std::div(k, n + 1);
    box.add(forest
                .map(leaf, kind == Kind::cells ? Point{1. * column / n, 1. * row / n}
                                               : point_on_side(piece.part, 1. * column / n))
                .position);
  }
  const auto inner = [](double low, double high) {
    const double rounding = std::min(4e-16 * std::max(-low, high), (high - low) / 4);
    return Interval{low + rounding, high - rounding};
  };
  return {{inner(box.low.x, box.high.x), inner(box.low.y, box.high.y), {-1, 1}, {-1, 1}}};
}

/// The extra Gauss points that a cell's map needs. The integrands are divided by the Jacobian
/// determinant: the more it varies, the nearer their pole, and the slower Gauss rules converge.
int points_for_map(const Forest& forest, const Leaf& leaf) {
  Vector areas;
  for (int k = 0; k < 9; ++k) {
    const auto [row, column] = std::div(k, 3);
    const MappedPoint at = forest.map(leaf, {column / 2., row / 2.});
    areas.push_back(cross(at.d_xi, at.d_eta));
  }
  const auto [least, most] = std::ranges::minmax(areas);
  if (!(least > 1e-9 * most)) {
    refuse_guarantee("the cell near " + to_text(forest.map(leaf, {0.5, 0.5}).position) +
                     " must have no straight angle and no cusp");
  }
  const double points = most - least > 1e-13 * most
                            ? std::ceil(18.5 / std::acosh((most + least) / (most - least)))
                            : 0;
  return static_cast<int>(std::clamp(
      points, forest.coarse().cells[leaf.root].map.is_curved() ? least_points_for_curves : 0.,
      1e3));
}

}  // namespace

void refuse_guarantee(const std::string& assumption) {
  throw InputError("no bound can be guaranteed: " + assumption);
}

void require_provable(const Model& model, const Goals& goals) {
  require_diffusion(model.equation, *model.mesh);
  require_bounded_goals(model, goals);
}

std::vector<int> extra_gauss_points(const Forest& forest, const Equation& equation,
                                    const Goals& goals) {
  std::vector<int> points;
  for (const Leaf& leaf : forest.leaves()) points.push_back(points_for_map(forest, leaf));
  for (const DataFormula& formula : formulas_of(equation, goals)) {
    for (const Piece piece : pieces_of(formula.measure, forest)) {
      const Enclosure found = formula.program(box_round(forest, piece, formula.measure.kind));
      if (found.is_opaque) refuse_guarantee("a coefficient in C++ cannot be bounded");
      const bool is_constant = found.range.low == found.range.high;
      if (formula.must_be_constant && found.is_resolved() && !is_constant) {
        refuse_guarantee("k, c and a Robin coefficient must be piecewise constant");
      }
      if (formula.must_be_constant && is_constant && found.range.low < 0) {
        refuse_guarantee("k must be positive, and c and a Robin coefficient must not be negative");
      }
      points[piece.cell] = std::max(points[piece.cell], !found.is_resolved() ? most_extra_points + 1
                                                        : is_constant        ? 0
                                                                             : formula.points);
    }
  }
  for (int& count : points) count = count > most_extra_points ? -1 : count;
  return points;
}

Forest with_integrable_data(Forest forest, const Equation& equation, const Goals& goals) {
  const Index most_cells = forest.cell_count() + most_resolving_cells;
  for (int splits = 0;; ++splits) {
    const std::vector<int> points = extra_gauss_points(forest, equation, goals);
    std::vector<Index> marked;
    for (Index cell = 0; cell < forest.cell_count(); ++cell) {
      if (points[cell] < 0) marked.push_back(cell);
    }
    if (marked.empty()) return forest;
    if (splits == most_resolving_splits || forest.cell_count() > most_cells) {
      refuse_guarantee("the data must be smooth in each cell, but jump or are singular near " +
                       to_text(forest.map(forest.leaf(marked[0]), {0.5, 0.5}).position) +
                       ". Put jumps on coarse edges, and name their regions");
    }
    forest = forest.refined(marked);
  }
}

}  // namespace pudwr::detail
