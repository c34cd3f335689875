#include "fem/curves/following.hpp"

#include <set>

#include "fem/curves/ridges.hpp"
#include "fem/curves/streamlines.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/model.hpp"
#include "mesh/editing/condition_sampler.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

bool acts_in_cells(const SymbolicExpression& functional, const CoarseMesh& mesh) {
  return (functional->op == Op::integral || functional->op == Op::maximum) &&
         measure_of(tags_of(functional), mesh).kind == Measure::Kind::cells;
}

/// A problem's formulas, sorted into those evaluated in cells and those evaluated on lines.
struct StatedFormulas {
  std::vector<SymbolicExpression> in_cells;
  std::vector<SymbolicExpression> on_lines;

  explicit StatedFormulas(const Statement& statement) {
    add_functionals(statement.sum.value_or(0), *statement.mesh);
    for (const Goal& goal : statement.goals) add_functionals(goal.formula, *statement.mesh);
    for (const StatedCondition& given : statement.conditions) on_lines.push_back(given.value);
    if (!statement.interval) return;
    for (const auto& value : statement.initial) in_cells.push_back(value.value_or(0));
    for (const auto& [component, rate] : statement.initial_rates) in_cells.push_back(rate);
  }

 private:
  void add_functionals(const SymbolicExpression& expression, const CoarseMesh& mesh) {
    for (const SymbolicExpression& functional : functionals_in(expression)) {
      const SymbolicExpression& argument = functional->arguments[0];
      if (functional->op >= Op::sensitivity) {
        add_functionals(argument, mesh);
      } else if (functional->op == Op::integral || functional->op == Op::maximum) {
        (acts_in_cells(functional, mesh) ? in_cells : on_lines).push_back(argument);
      }
    }
  }
};

std::vector<SymbolicExpression> nodes_of_position(const std::vector<SymbolicExpression>& formulas) {
  std::vector<SymbolicExpression> nodes =
      postorder(formulas, [](const SymbolicExpression&) { return true; });
  std::erase_if(nodes, std::not_fn(is_formula_of_position));
  return nodes;
}

std::vector<SymbolicExpression> conditions_in(const std::vector<SymbolicExpression>& formulas) {
  std::vector<SymbolicExpression> nodes = nodes_of_position(formulas);
  std::erase_if(nodes, [](const SymbolicExpression& node) { return !is_condition(node->op); });
  return nodes;
}

/// The points on tagged mesh lines at which a condition in these formulas changes its truth value.
std::vector<Point> switches_on_lines(const std::vector<SymbolicExpression>& formulas,
                                     const CoarseMesh& mesh) {
  std::set<Index> sides;
  for (const Tag& tag : mesh.tags) {
    if (tag.kind == Tag::Kind::lines) sides.insert(tag.members.begin(), tag.members.end());
  }
  std::vector<Point> points;
  for (const SymbolicExpression& node : conditions_in(formulas)) {
    const Mesh::Condition condition = condition_of(to_expression(node));
    for (const Index side : sides) {
      const CellMap& map = mesh.cells[side / 4].map;
      const ConditionSampler sampler(map, condition);
      // A negative margin extends the side slightly, so that a change at a vertex is found too.
      constexpr double margin = -1e-9;
      const std::vector<LinePiece> pieces =
          sampler.pieces_of({direction_of_side(side % 4), point_on_side(side % 4, 0.5)}, margin);
      // If the border runs along the side, round-off makes the condition switch many times. So a
      // side with more pieces than this is ignored.
      constexpr std::size_t most_pieces = 4;
      for (std::size_t i = 1; i < pieces.size() && pieces.size() <= most_pieces; ++i) {
        points.push_back(map.on_side(side % 4, std::clamp(pieces[i].from, 0., 1.)));
      }
    }
  }
  return points;
}

/// A jump that cannot be traced, such as the branch cut of atan2, may lie on lines of the given
/// mesh. This tags those lines, so that the new mesh keeps them.
CoarseMesh with_jumps_tagged(CoarseMesh mesh, const std::vector<SymbolicExpression>& formulas,
                             const Borders& borders) {
  std::vector<EnclosureProgram> jumps;
  for (const SymbolicExpression& node : nodes_of_position(formulas)) {
    if (node->op == Op::atan2 ||
        (is_condition(node->op) && std::ranges::count(borders.conditions(), node) == 0)) {
      jumps.emplace_back(node);
    }
  }
  Tag tag{Tag::Kind::lines, "jumps in the data", "", {}};
  for (Index side = 0; side < std::ssize(mesh.opposite) && !jumps.empty(); ++side) {
    const CellMap& map = mesh.cells[side / 4].map;
    const Point tangent = map.along_side(side % 4, 0.5);
    const Point a = map.on_side(side % 4, 0.5) + 1e-9 * Point{-tangent.y, tangent.x};
    const Point b = map.on_side(side % 4, 0.5) - 1e-9 * Point{-tangent.y, tangent.x};
    const auto jumps_here = [&](const EnclosureProgram& node) {
      return std::abs(node.value_at(std::array{a.x, a.y}) - node.value_at(std::array{b.x, b.y})) >
             0.5;
    };
    if (!mesh.on_boundary(side) && std::ranges::any_of(jumps, jumps_here)) {
      tag.members.push_back(side);
    }
  }
  if (!tag.members.empty()) mesh.tags.push_back(tag);
  return mesh;
}

/// Whether cutting the coarse cells is enough to follow these formulas: each depends on x alone or
/// on y alone, and all cells are parallel to the axes.
bool need_only_cuts(const std::vector<SymbolicExpression>& formulas, const CoarseMesh& mesh) {
  const auto has_one_coordinate = [](const SymbolicExpression& formula) {
    return symbols_in(formula, Role::geometry).size() == 1;
  };
  return formulas.empty() ||
         (std::ranges::all_of(formulas, has_one_coordinate) &&
          std::ranges::all_of(mesh.cells, &CellMap::is_axis_parallel, &CoarseCell::map));
}

/// Tags the cells in which each condition holds as a region. Returns, for each condition, the
/// indicator of its region.
ExpressionMap<SymbolicExpression> name_regions(const Borders& borders, CoarseMesh& mesh) {
  std::vector<std::vector<Index>> members(borders.conditions().size());
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const std::vector<bool> values = borders.values_at(mesh.cells[cell].map.centre());
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i]) members[i].push_back(cell);
    }
  }
  ExpressionMap<SymbolicExpression> regions;
  for (std::size_t i = 0; i < members.size(); ++i) {
    const std::string name = "followed condition " + std::to_string(i + 1);
    regions[borders.conditions()[i]] =
        members[i].empty() ? 0 : SymbolicExpression(Node{.op = Op::region, .tag = name});
    if (!members[i].empty()) mesh.tags.push_back({Tag::Kind::region, name, "", members[i]});
  }
  return regions;
}

/// Replaces each condition by the indicator of its region. In line integrals and point values the
/// condition is kept, since its border may pass through that line or point.
void replace_conditions(Statement& statement, const ExpressionMap<SymbolicExpression>& regions) {
  const auto replace = [&](SymbolicExpression& expression) {
    expression = rewrite_deeply(
        expression, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          if (regions.contains(node)) return regions.at(node);
          const bool stays = is_functional(node->op) && node->op < Op::sensitivity &&
                             !acts_in_cells(node, *statement.mesh);
          return stays ? node : rebuilt;
        });
  };
  if (statement.sum) replace(*statement.sum);
  for (Goal& goal : statement.goals) replace(goal.formula);
  if (!statement.interval) return;
  for (std::optional<SymbolicExpression>& value : statement.initial) {
    if (value) replace(*value);
  }
  for (auto& [component, rate] : statement.initial_rates) replace(rate);
}

}  // namespace

Statement with_curves_followed(const Statement& statement) {
  const Phase phase("curves");
  const CoarseMesh& mesh = *statement.mesh;
  const StatedFormulas formulas(statement);
  const CellFinder domain(mesh);
  Remeshing wishes{.vertices = switches_on_lines(formulas.on_lines, mesh),
                   .tag = followed_curves_tag};
  if (!statement.interval) {
    wishes.curves = layer_streamlines(completed(statement).equation, mesh, domain, wishes.vertices);
  }
  const bool has_streamlines = !wishes.curves.empty();
  std::vector<SymbolicExpression> sharp = conditions_in(formulas.in_cells);
  SymbolicExpression all = 0;
  for (const SymbolicExpression& formula : formulas.in_cells) all = all + formula;
  // If the data contain a table in x or y, their steep fronts are not followed. The table's kinks
  // need cuts parallel to the axes, which a mesh along the fronts would no longer allow.
  const auto is_table = [](const SymbolicExpression& node) { return node->op == Op::table; };
  if (std::ranges::any_of(nodes_of_position(formulas.in_cells), is_table)) all = 0;
  for (const SymbolicExpression& argument : arguments_of_fronts(all)) {
    const std::vector<CurveToFollow> ridges = ridges_of(argument, domain);
    if (ridges.empty()) continue;
    sharp.push_back(argument);
    wishes.curves.insert(wishes.curves.end(), ridges.begin(), ridges.end());
  }
  if (!has_streamlines && need_only_cuts(sharp, mesh)) return statement;
  Borders borders(formulas.in_cells, domain);
  std::ranges::move(borders.curves(), std::back_inserter(wishes.curves));
  std::optional<CoarseMesh> along =
      wishes.curves.empty() ? std::nullopt
                            : remeshed(with_jumps_tagged(mesh, formulas.in_cells, borders), wishes);
  if (!along || !borders.are_followed_by(*along)) return statement;
  Statement result = statement;
  const ExpressionMap<SymbolicExpression> regions = name_regions(borders, *along);
  result.mesh = std::make_shared<CoarseMesh>(std::move(*along));
  replace_conditions(result, regions);
  return result;
}

}  // namespace pudwr::detail
