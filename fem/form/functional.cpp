#include "fem/form/functional.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "fem/form/data.hpp"
#include "fem/form/interface.hpp"
#include "fem/form/limit.hpp"
#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/forest/point_location.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A point lies on a coarse side if it is within this fraction of the side's length.
constexpr double on_side_tolerance = 1e-6;

/// A point value, averaged over the coarse cells that touch the point. On the boundary of its
/// region, a field has its value from inside.
Form form_at(Point point, const SymbolicExpression& expression, const Domain& domain) {
  Measure touching{Measure::Kind::point, {}, {point.x, point.y}};
  for (const Location& location : locate(domain.mesh, point)) {
    touching.members.push_back(location.cell);
  }
  const double size = domain.mesh.cells[touching.members[0]].map.diameter();
  const auto confined = confined_nodes(expression, domain);
  if (confined.empty()) {
    touching.members.clear();
    return {touching, with_limit_at(expression, point, size).value};
  }
  for (const auto& [node, cells] : confined) {
    std::vector<Index> inside = touching.members;
    std::erase_if(inside, [&, &support = cells](Index root) { return !holds_cell(support, root); });
    if (node->op == Op::symbol && !inside.empty()) touching.members = inside;
  }
  Form form;
  for (const auto& [part, value] : resolve_regions(touching, expression, domain)) {
    const double share = 1. * static_cast<double>(part.members.size()) /
                         static_cast<double>(touching.members.size());
    form = form + Form(part, share * with_limit_at(value, point, size).value);
  }
  return form;
}

Form form_on(const Measure& measure, const SymbolicExpression& integrand, const Domain& domain) {
  std::vector<Form::Term> terms = resolve_regions(measure, integrand, domain);
  for (Form::Term& term : terms) term.integrand = mark_data(term.integrand);
  return Form(std::move(terms));
}

/// The coarse sides through a point at which the expression must be evaluated as on a line:
/// boundary sides if it uses the normal, borders of the region that side() names, and sides between
/// the regions of its fields.
Measure sides_through(Point point, const SymbolicExpression& expression, const Domain& domain) {
  const CoarseMesh& mesh = domain.mesh;
  const auto confined = confined_nodes(expression, domain);
  const bool has_marker = names_a_side(expression);
  Measure sides{Measure::Kind::sides};
  if (confined.empty() && !expression.uses(uses_normal)) return sides;
  for (const Location& location : locate(mesh, point)) {
    for (Index side = 4 * location.cell; side < 4 * location.cell + 4; ++side) {
      const Index beyond = mesh.on_boundary(side) ? no_index : mesh.opposite[side] / 4;
      std::array<bool, 2> has_own_field{};
      bool is_border = has_marker || (beyond == no_index && expression.uses(uses_normal));
      for (const auto& [node, cells] : confined) {
        const bool here = holds_cell(cells, location.cell);
        const bool there = beyond != no_index && holds_cell(cells, beyond);
        if (is_side_marker(node) && here == there) is_border = false;
        if (node->op == Op::symbol && here != there) has_own_field[here ? 0 : 1] = true;
      }
      const bool joins_fields = !has_marker && has_own_field[0] && has_own_field[1];
      if ((is_border || joins_fields) && place_on_side(mesh, side, point, on_side_tolerance)) {
        sides.members.push_back(side);
      }
    }
  }
  std::ranges::sort(sides.members);
  return sides;
}

/// A point value on lines, averaged over those of their sides that run through the point.
Form form_at_lines(Point point, Measure sides, const SymbolicExpression& expression,
                   const Domain& domain) {
  const CoarseMesh& mesh = domain.mesh;
  std::erase_if(sides.members,
                [&](Index side) { return !place_on_side(mesh, side, point, on_side_tolerance); });
  double count = 0;
  for (const Index side : sides.members) count += mesh.on_boundary(side) ? 1 : 0.5;
  const Form on_lines = form_on_lines(sides, expression, domain);
  Form form;
  for (const auto& [part, value] : on_lines.terms()) {
    for (const Index side : part.members) {
      const PlaceOnSide place = place_on_side(mesh, side, point, 1).value_or(PlaceOnSide{});
      const SymbolicExpression there = rewrite_deeply(
          value, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
            if (node->op == Op::data) return rebuilt->arguments[0];
            if (node->op != Op::symbol || !node.uses(uses_normal)) return rebuilt;
            return SymbolicExpression(node->symbol.component == normal_x ? place.normal.x
                                                                         : place.normal.y);
          });
      const double size = mesh.cells[side / 4].map.diameter();
      form = form + Form({Measure::Kind::point, {side / 4}, {place.position.x, place.position.y}},
                         with_limit_at(there, point, size).value / count);
    }
  }
  return form;
}

void refuse_away_from_lines(const SymbolicExpression& expression) {
  if (names_a_side(expression)) {
    throw InputError(
        "side(e, region) exists only on the border of that region, as in "
        "integral(side(e, region), joint)");
  }
  if (expression.uses(uses_normal)) {
    throw InputError(
        "the normal exists only in an integral over a part of the boundary, "
        "such as integral(dot(grad(u), normal), left)");
  }
}

Form form_of_point_value(Point point, const Measure& lines, const SymbolicExpression& expression,
                         const Domain& domain) {
  const Measure sides =
      lines.kind == Measure::Kind::sides ? lines : sides_through(point, expression, domain);
  if (!sides.members.empty()) return form_at_lines(point, sides, expression, domain);
  refuse_away_from_lines(expression);
  return form_at(point, expression, domain);
}

/// The indices, negated, of the confined_nodes() that are non-zero in a cell. Negation makes a list
/// that lacks a node sort before an otherwise equal list that has it.
using HeldNodes = std::vector<Index>;

/// Specialises an expression to each part of a measure, by setting to zero the regions and fields
/// that are absent from that part.
struct RegionResolver {
  /// Sets the integrands of the terms from `first` up to `last`. A long range is bisected, and the
  /// nodes that are zero on a whole half are removed first. So a sum over n regions costs n log n,
  /// not n^2.
  void resolve(const SymbolicExpression& expression, std::size_t first, std::size_t last) {
    constexpr std::size_t longest_plain_range = 16;
    if (last - first <= longest_plain_range) {
      for (std::size_t i = first; i < last; ++i) terms[i].integrand = on(expression, i, i + 1);
      return;
    }
    const std::size_t middle = (first + last) / 2;
    resolve(on(expression, first, middle), first, middle);
    resolve(on(expression, middle, last), middle, last);
  }

  SymbolicExpression on(const SymbolicExpression& expression, std::size_t first,
                        std::size_t last) const {
    std::set<Index> present;
    for (std::size_t i = first; i < last; ++i) present.insert(held[i].begin(), held[i].end());
    return rewrite(expression, uses_region | uses_functions,
                   [&](const SymbolicExpression& node,
                       const SymbolicExpression& rebuilt) -> SymbolicExpression {
                     const auto found = number_of.find(node);
                     if (found == number_of.end()) return rebuilt;
                     if (!present.contains(found->second)) return 0;
                     return node->op == Op::region && last - first == 1 ? 1 : node;
                   });
  }

  ExpressionMap<Index> number_of;
  std::vector<HeldNodes> held;  // for each term
  std::vector<Form::Term> terms;
};

}  // namespace

bool holds_cell(const Measure& cells, Index root) {
  return cells.members.empty() || std::ranges::binary_search(cells.members, root);
}

std::vector<std::pair<SymbolicExpression, Measure>> confined_nodes(
    const SymbolicExpression& expression, const Domain& domain) {
  std::vector<std::pair<SymbolicExpression, Measure>> nodes;
  for (const SymbolicExpression& node : postorder(expression)) {
    const int component = node->symbol.component;
    if (node->op == Op::region) {
      nodes.emplace_back(node, measure_of({node->tag}, domain.mesh));
      if (nodes.back().second.kind == Measure::Kind::cells) continue;
      throw InputError(quote(node->tag) + " is not a region, so it has no value in a cell");
    }
    if (node->op == Op::symbol && node.uses(uses_fields) &&
        component < std::ssize(domain.supports) && domain.supports[component] != Measure{}) {
      nodes.emplace_back(node, domain.supports[component]);
    }
  }
  return nodes;
}

const Tag& tag_for_data(const CoarseMesh& mesh, const std::string& name) {
  const bool names_lines = std::ranges::any_of(mesh.tags, [&](const Tag& tag) {
    return tag.kind == Tag::Kind::lines && (tag.name == name || tag.number == name);
  });
  return mesh.tag(name, names_lines ? std::optional(Tag::Kind::lines) : std::nullopt);
}

Measure measure_for_data(const CoarseMesh& mesh, const std::string& name) {
  const Tag& tag = tag_for_data(mesh, name);
  return tag.kind == Tag::Kind::lines ? Measure{Measure::Kind::sides, tag.members}
                                      : measure_of({name}, mesh);
}

Measure measure_of(const std::vector<std::string>& tags, const CoarseMesh& mesh) {
  if (tags.empty()) return {};
  const Tag::Kind kind = mesh.tag(tags[0]).kind;
  std::set<Index> members;
  for (const std::string& name : tags) {
    const Tag& tag = mesh.tag(name);
    if (tag.kind != kind) {
      throw InputError(quote(tags[0]) + " and " + quote(name) +
                       " are not of one kind; a union is of regions, of lines or of points");
    }
    members.insert(tag.members.begin(), tag.members.end());
  }
  if (kind != Tag::Kind::points) {
    return {kind == Tag::Kind::region ? Measure::Kind::cells : Measure::Kind::sides,
            {members.begin(), members.end()}};
  }
  Measure corners{Measure::Kind::corners};
  const Index least = *members.begin();
  const Index most = *members.rbegin();
  Index corner = 0;
  for (const CoarseCell& cell : mesh.cells) {
    for (const Index node : cell.nodes) {
      if (node >= least && node <= most && members.contains(node)) {
        corners.members.push_back(corner);
      }
      ++corner;
    }
  }
  return corners;
}

std::vector<Form::Term> resolve_regions(const Measure& measure,
                                        const SymbolicExpression& expression,
                                        const Domain& domain) {
  // An expression with side() is meant for a region's border, where the fields of both sides have
  // values. So its fields are not set to zero outside their regions.
  const auto confined =
      confined_nodes(expression, names_a_side(expression) ? Domain(domain.mesh) : domain);
  if (confined.empty()) return {{measure, expression}};
  const bool by_cell = measure.kind == Measure::Kind::cells || measure.kind == Measure::Kind::point;
  std::vector<Index> members = measure.members;
  for (Index root = 0; measure == Measure{} && root < std::ssize(domain.mesh.cells); ++root) {
    members.push_back(root);
  }
  const auto root_of = [&](Index member) { return by_cell ? member : member / 4; };
  std::vector<HeldNodes> held(members.size());
  for (Index node = 0; node < std::ssize(confined); ++node) {
    const Measure& cells = confined[node].second;
    if (cells.members.empty() || cells.members.size() >= members.size()) {
      for (std::size_t i = 0; i < members.size(); ++i) {
        if (holds_cell(cells, root_of(members[i]))) held[i].push_back(-node);
      }
      continue;
    }
    for (const Index root : cells.members) {
      std::size_t i = std::ranges::lower_bound(members, root, {}, root_of) - members.begin();
      for (; i < members.size() && root_of(members[i]) == root; ++i) held[i].push_back(-node);
    }
  }
  std::map<HeldNodes, std::vector<Index>> members_with;
  for (std::size_t i = 0; i < members.size(); ++i) members_with[held[i]].push_back(members[i]);
  RegionResolver resolver;
  for (Index node = 0; node < std::ssize(confined); ++node) {
    resolver.number_of[confined[node].first] = -node;
  }
  for (auto& [nodes, part] : members_with) {
    resolver.held.push_back(nodes);
    resolver.terms.push_back({{measure.kind, std::move(part), measure.point}, 0});
  }
  resolver.resolve(expression, 0, resolver.terms.size());
  return std::move(resolver.terms);
}

Form form_of_functional(const SymbolicExpression& functional, const Domain& domain) {
  if (functional->op != Op::integral && functional->op != Op::point_value) {
    throw InputError(std::string(name_of(functional->op)) + " can be used in goals only");
  }
  const SymbolicExpression& integrand = functional->arguments[0];
  const Measure measure = measure_of(tags_of(functional), domain.mesh);
  if (functional->op == Op::point_value) {
    return form_of_point_value({functional->arguments[1]->value, functional->arguments[2]->value},
                               measure, integrand, domain);
  }
  if (measure.kind == Measure::Kind::sides) return form_on_lines(measure, integrand, domain);
  if (measure.kind == Measure::Kind::cells) {
    refuse_away_from_lines(integrand);
    return form_on(measure, integrand, domain);
  }
  std::vector<Form::Term> terms;
  std::set<Index> nodes;
  for (const Index corner : measure.members) {
    const Index node = domain.mesh.cells[corner / 4].nodes[corner % 4];
    if (nodes.insert(node).second) {
      const Form form = form_of_point_value(domain.mesh.nodes[node], {}, integrand, domain);
      terms.insert(terms.end(), form.terms().begin(), form.terms().end());
    }
  }
  return Form(std::move(terms));
}

std::vector<Form::Term> terms_of_extreme(const SymbolicExpression& maximum, const Domain& domain) {
  const Measure measure = measure_of(tags_of(maximum), domain.mesh);
  const SymbolicExpression& argument = maximum->arguments[0];
  if (measure.kind == Measure::Kind::sides) return values_on_lines(measure, argument, domain);
  if (names_a_side(argument)) refuse_away_from_lines(argument);
  return resolve_regions(measure, argument, domain);
}

Form form_of_sum(const SymbolicExpression& sum, const Domain& domain, const std::string& what) {
  if (sum.uses(~uses_functional)) {
    throw InputError(what +
                     " must be a sum of integrals, but has a field, a test function or a "
                     "coordinate outside integral(...)");
  }
  std::vector<Form::Term> terms;
  for (const auto& [functional, factor] : derivatives_by_functionals(sum)) {
    if (!factor.is_constant()) {
      throw InputError(
          what + " must be a sum of integrals with constant factors, but one has the factor " +
          quote(to_text(factor)));
    }
    const Form form = factor->value * form_of_functional(functional, domain);
    terms.insert(terms.end(), form.terms().begin(), form.terms().end());
  }
  return Form(std::move(terms));
}

}  // namespace pudwr::detail
