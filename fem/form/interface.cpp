#include "fem/form/interface.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "fem/form/data.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// While an integrand's terms are sorted by cell, a gradient in the opposite cell is marked by
/// adding this to its component index.
constexpr int in_opposite_cell = 1 << 20;
/// A condition on x and y is tested this far from a side, as a fraction of the cell.
constexpr double inset_of_conditions = 1e-6;

/// A pair of truth values: in the cell that owns a side, and in the neighbour across that side.
using OnBothSides = std::array<bool, 2>;

bool is_field_gradient(const SymbolicExpression& node) {
  return node->op == Op::symbol && node.uses(uses_fields) &&
         node->symbol.derivative != Derivative::none;
}

bool is_normal_component(const SymbolicExpression& node) {
  return node->op == Op::symbol && node.uses(uses_normal);
}

/// The truth values of a condition just inside and just outside a side, if they differ along the
/// whole side. The side itself is not sampled, since round-off would decide the condition there.
std::optional<OnBothSides> switch_along(const SymbolicExpression& condition, const CoarseMesh& mesh,
                                        Index side) {
  const CellMap& map = mesh.cells[side / 4].map;
  std::optional<OnBothSides> found;
  for (const double along : {0.21, 0.5, 0.83}) {
    const Point reference = point_on_side(side % 4, along);
    const Point on = map(reference).position;
    const Point inside =
        map(reference + 2 * inset_of_conditions * (Point{0.5, 0.5} - reference)).position;
    const Point outside = 2 * on - inside;
    const OnBothSides holds{evaluate_at(condition, inside.x, inside.y) == 1,
                            evaluate_at(condition, outside.x, outside.y) == 1};
    if (holds[0] == holds[1] || found.value_or(holds) != holds) return std::nullopt;
    found = holds;
  }
  return found;
}

/// The nodes of an expression whose meaning depends on the cell: regions, fields on a region, and
/// conditions on x and y.
class SidedNodes {
 public:
  using Values = std::vector<std::optional<OnBothSides>>;

  SidedNodes(const SymbolicExpression& expression, const Domain& domain)
      : mesh_(domain.mesh), confined_(confined_nodes(expression, domain)) {
    if (!names_a_side(expression)) return;
    for (const SymbolicExpression& node : postorder(expression)) {
      if (is_condition(node->op) && node->uses == uses_role(Role::geometry)) {
        conditions_.push_back(node);
      }
    }
  }

  /// The values of these nodes on both sides of a coarse side. An extra first entry says which of
  /// the two cells exist.
  Values at(Index side) const {
    const bool has_opposite = !mesh_.on_boundary(side);
    Values values{OnBothSides{true, has_opposite}};
    for (const auto& [node, cells] : confined_) {
      values.emplace_back(OnBothSides{holds_cell(cells, side / 4),
                                      has_opposite && holds_cell(cells, mesh_.opposite[side] / 4)});
    }
    for (const SymbolicExpression& condition : conditions_) {
      values.push_back(switch_along(condition, mesh_, side));
    }
    return values;
  }

  ExpressionMap<OnBothSides> by_node(const Values& values) const {
    ExpressionMap<OnBothSides> known;
    for (std::size_t i = 0; i + 1 < values.size(); ++i) {
      if (const std::optional<OnBothSides>& value = values[i + 1]) {
        known[i < confined_.size() ? confined_[i].first : conditions_[i - confined_.size()]] =
            *value;
      }
    }
    return known;
  }

 private:
  const CoarseMesh& mesh_;
  std::vector<std::pair<SymbolicExpression, Measure>> confined_;
  std::vector<SymbolicExpression> conditions_;
};

/// Rewrites an expression on a coarse side so that it refers to that side's own cell. Gradients in
/// the opposite cell are marked by in_opposite_cell.
class ViewFromCell {
 public:
  ViewFromCell(ExpressionMap<OnBothSides> sided, bool has_own_normal)
      : sided_(std::move(sided)), has_own_normal_(has_own_normal) {}

  /// The cell that the enclosing side() names.
  enum Cell : int { own, opposite, unnamed };

  SymbolicExpression of(const SymbolicExpression& node, Cell cell = unnamed) {
    if (const auto found = done_[cell].find(node); found != done_[cell].end()) return found->second;
    const SymbolicExpression seen = anew(node, cell);
    return done_[cell][node] = seen;
  }

 private:
  SymbolicExpression anew(const SymbolicExpression& node, Cell cell) {
    if (is_from_side(node)) {
      const auto [here, there] = sided_.at(node->arguments[0]);
      if (!here && !there) {
        throw InputError("side(..., " + node->arguments[0]->tag +
                         ") is taken on a line of which a part does not touch that region");
      }
      return of(node->arguments[1], here && there ? cell : here ? own : opposite);
    }
    if (is_normal_component(node)) {
      if (cell != unnamed || has_own_normal_) return cell == opposite ? -node : node;
      throw InputError(
          "the normal exists only on the boundary, and on an interface inside side(e, region), as "
          "in integral(side(dot(grad(u), normal), core), joint)");
    }
    const auto sided = sided_.find(node);
    // Only inside side() does a condition take its value from one cell. Elsewhere it is evaluated
    // on the line itself, so that x >= 1 holds on x = 1.
    if (sided != sided_.end() &&
        (node->op == Op::region || (is_condition(node->op) && cell != unnamed))) {
      return sided->second[cell == opposite ? 1 : 0] ? 1 : 0;
    }
    if (node->op == Op::symbol) {
      const auto [here, there] = sided == sided_.end() ? OnBothSides{true, true} : sided->second;
      if (!here && !there) return 0;
      const bool is_opposite = is_field_gradient(node) && (!here || (there && cell == opposite));
      const auto [role, component, derivative] = node->symbol;
      return is_opposite ? symbol(role, component + in_opposite_cell, derivative) : node;
    }
    std::vector<SymbolicExpression> arguments = node->arguments;
    for (SymbolicExpression& argument : arguments) argument = of(argument, cell);
    return rebuild(node, std::move(arguments));
  }

  ExpressionMap<OnBothSides> sided_;
  bool has_own_normal_;
  std::array<ExpressionMap<SymbolicExpression>, 3> done_;
};

/// Which gradients a term on an interface contains, as a bit set: those from the side's own cell,
/// from the opposite cell, or both.
enum Gradients : unsigned { of_no_cell, of_own_cell, of_opposite_cell, of_both_cells };

/// Splits an expression into four sums of terms, one for each value of Gradients.
class TermSorter {
 public:
  using Terms = std::array<SymbolicExpression, 4>;

  explicit TermSorter(const SymbolicExpression& root) {
    for (const SymbolicExpression& node : postorder(root)) {
      unsigned held = !is_field_gradient(node)                    ? of_no_cell
                      : node->symbol.component < in_opposite_cell ? of_own_cell
                                                                  : of_opposite_cell;
      for (const SymbolicExpression& argument : node->arguments) held |= held_.at(argument);
      held_[node] = held;
      terms_[node] = sorted(node, held);
    }
  }

  unsigned gradients_in(const SymbolicExpression& node) const { return held_.at(node); }
  const Terms& terms_of(const SymbolicExpression& node) const { return terms_.at(node); }

 private:
  Terms sorted(const SymbolicExpression& node, unsigned held) const {
    const std::vector<SymbolicExpression>& a = node->arguments;
    Terms terms{};
    const auto add = [&](unsigned kind, const SymbolicExpression& term) {
      terms[kind] = terms[kind] + term;
    };
    const auto part = [&](std::size_t i, unsigned kind) { return terms_.at(a[i])[kind]; };
    const Op op = held == of_both_cells ? node->op : Op::constant;
    for (unsigned kind = 0; kind < terms.size(); ++kind) {
      if (op == Op::add || op == Op::subtract) {
        add(kind, apply(op, {part(0, kind), part(1, kind)}));
      } else if (op == Op::negate) {
        add(kind, -part(0, kind));
      } else if (op == Op::divide) {
        add(kind | held_.at(a[1]), part(0, kind) / a[1]);
      } else if (op == Op::select) {
        add(kind | held_.at(a[0]), apply(op, {a[0], part(1, kind), part(2, kind)}));
      } else if (op == Op::multiply || op == Op::chain) {
        for (unsigned other = 0; other < terms.size(); ++other) {
          add(kind | other, apply(op, {part(0, kind), part(1, other)}));
        }
      } else if (kind == held) {
        add(kind, node);
      }
    }
    return terms;
  }

  ExpressionMap<unsigned> held_;
  ExpressionMap<Terms> terms_;
};

/// Rewrites a term on an interface for evaluation in the opposite cell, whose normal is reversed.
Form::Term in_the_opposite_cell(const Form::Term& term, const CoarseMesh& mesh) {
  Measure sides = term.measure;
  for (Index& side : sides.members) side = mesh.opposite[side];
  std::ranges::sort(sides.members);
  return {sides, rewrite(term.integrand, uses_fields | uses_normal,
                         [](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                           if (is_normal_component(node)) return -node;
                           if (!is_field_gradient(node)) return rebuilt;
                           const auto [role, component, derivative] = node->symbol;
                           return symbol(role, component - in_opposite_cell, derivative);
                         })};
}

/// The expression as evaluated from the cell of each side. Sides with the same result share one
/// term.
std::vector<Form::Term> views_from(const Measure& sides, const SymbolicExpression& expression,
                                   const Domain& domain, bool has_normal_anywhere) {
  const SidedNodes sided(expression, domain);
  std::map<SidedNodes::Values, std::vector<Index>> groups;
  for (const Index side : sides.members) groups[sided.at(side)].push_back(side);
  std::vector<Form::Term> views;
  for (const auto& [values, members] : groups) {
    const bool has_normal = has_normal_anywhere || domain.mesh.on_boundary(members[0]);
    const Measure part{sides.kind, members};
    const SymbolicExpression view = ViewFromCell(sided.by_node(values), has_normal).of(expression);
    views.push_back({part, view});
  }
  return views;
}

[[noreturn]] void refuse_both_sides() {
  throw NeedsBothSides(
      "a term on an interface joins gradients from both of its sides. In the equation and the "
      "goals that is possible if each of them says its side: write side(grad(u), region)");
}

}  // namespace

SymbolicExpression from_side(const SymbolicExpression& expression, const std::string& region) {
  return apply(Op::select, {SymbolicExpression(Node{.op = Op::region, .value = 1, .tag = region}),
                            expression, 0});
}

bool is_side_marker(const SymbolicExpression& node) {
  return node->op == Op::region && node->value == 1;
}

bool names_a_side(const SymbolicExpression& expression) {
  return expression.uses(uses_region) &&
         std::ranges::any_of(postorder(expression, uses_region), is_side_marker);
}

Form form_on_lines(const Measure& sides, const SymbolicExpression& integrand,
                   const Domain& domain) {
  Form form;
  for (const auto& [part, view] : views_from(sides, integrand, domain, false)) {
    const double weight = domain.mesh.on_boundary(part.members[0]) ? 1 : 0.5;
    const TermSorter::Terms terms = TermSorter(view).terms_of(view);
    if (!terms[of_both_cells].is(0)) refuse_both_sides();
    form = form + Form(part, mark_data(weight * (terms[of_no_cell] + terms[of_own_cell])));
    if (terms[of_opposite_cell].is(0)) continue;
    const Form::Term moved = in_the_opposite_cell({part, terms[of_opposite_cell]}, domain.mesh);
    form = form + Form(moved.measure, mark_data(weight * moved.integrand));
  }
  return form;
}

std::vector<Form::Term> values_on_lines(const Measure& sides, const SymbolicExpression& expression,
                                        const Domain& domain) {
  std::vector<Form::Term> values;
  for (Form::Term& view : views_from(sides, expression, domain, true)) {
    const unsigned held = TermSorter(view.integrand).gradients_in(view.integrand);
    if (held == of_both_cells) refuse_both_sides();
    if (held == of_opposite_cell) view = in_the_opposite_cell(view, domain.mesh);
    const bool is_new = std::ranges::none_of(values, [&](const Form::Term& known) {
      return known.measure == view.measure && known.integrand == view.integrand;
    });
    if (is_new) values.push_back(view);
  }
  return values;
}

std::optional<PlaceOnSide> place_on_side(const CoarseMesh& mesh, Index side, Point point,
                                         double tolerance) {
  constexpr int projection_steps = 12;
  const auto [first, second] = mesh.nodes_of_side(side);
  const double chord = length(mesh.nodes[second] - mesh.nodes[first]);
  if (length(point - 0.5 * (mesh.nodes[first] + mesh.nodes[second])) > chord) return std::nullopt;
  const int part = side % 4;
  double along = 0.5;
  MappedPoint mapped{};
  for (int step = 0; step < projection_steps; ++step) {
    mapped = mesh.cells[side / 4].map(point_on_side(part, along));
    const Point tangent = direction_of_side(part) == 0 ? mapped.d_xi : mapped.d_eta;
    const double next = std::clamp(
        along + core::dot(point - mapped.position, tangent) / core::dot(tangent, tangent), 0., 1.);
    if (std::exchange(along, next) == next) break;
  }
  if (!(length(point - mapped.position) <= tolerance * chord)) return std::nullopt;
  const Point across =
      part < 2 ? Point{mapped.d_eta.y, -mapped.d_eta.x} : Point{-mapped.d_xi.y, mapped.d_xi.x};
  return PlaceOnSide{side, mapped.position, ((part % 2 == 0 ? -1 : 1) / length(across)) * across};
}

}  // namespace pudwr::detail
