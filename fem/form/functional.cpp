#include "fem/form/functional.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "fem/form/data.hpp"
#include "fem/form/limit.hpp"
#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/forest/point_location.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

bool holds(const Measure& cells, Index root) {
  return cells.members.empty() || std::ranges::binary_search(cells.members, root);
}

/// The nodes of an expression that are zero outside some cells, with those cells.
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
    std::erase_if(inside, [&, &support = cells](Index root) { return !holds(support, root); });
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
  Form form;
  for (const auto& [part, value] : resolve_regions(measure, integrand, domain)) {
    form = form + Form(part, mark_data(value));
  }
  return form;
}

/// The integrand is averaged over both sides of the interface. A field on a region has its value
/// from inside also in the outer cell, which shares the edge's unknowns. Its gradient exists only
/// in the inner cell, so an integrand with such a gradient is evaluated there alone.
Form form_on_interface(const Measure& sides, const SymbolicExpression& integrand,
                       const Domain& domain) {
  const auto confined = confined_nodes(integrand, domain);
  std::map<std::vector<std::array<bool, 2>>, std::vector<Index>> parts;
  for (const Index side : sides.members) {
    std::vector<std::array<bool, 2>> is_inside;  // on this side, and on the other
    for (const auto& [node, cells] : confined) {
      is_inside.push_back({holds(cells, side / 4), holds(cells, domain.mesh.opposite[side] / 4)});
    }
    parts[is_inside].push_back(side);
  }
  Form form;
  for (const auto& [is_inside, members] : parts) {
    ExpressionMap<SymbolicExpression> values;
    ExpressionMap<bool> is_one_sided;
    std::array<bool, 2> needs_side{};
    bool needs_both = false;
    for (std::size_t i = 0; i < confined.size(); ++i) {
      const SymbolicExpression& node = confined[i].first;
      const auto [here, there] = is_inside[i];
      values[node] = node->op == Op::region ? (here ? 1 : 0) : here || there ? node : 0;
      if (node->op == Op::region) needs_both = needs_both || here != there;
      if (node->op == Op::region || node->symbol.derivative == Derivative::none) continue;
      is_one_sided[node] = here != there || !here;
      if (here != there) needs_side[here ? 0 : 1] = true;
    }
    for (const SymbolicExpression& node : postorder(integrand)) {
      const bool is_gradient =
          node->op == Op::symbol && node->symbol.derivative != Derivative::none;
      needs_both = needs_both || (is_gradient && !is_one_sided[node]);
    }
    if ((needs_side[0] ? 1 : 0) + (needs_side[1] ? 1 : 0) + (needs_both ? 1 : 0) > 1) {
      throw InputError(
          "an integral over an interface holds the gradient of a field that lives on one side "
          "only, and also a gradient or a region of the other side. Write one integral for each "
          "side");
    }
    const SymbolicExpression value =
        rewrite(integrand, uses_region | uses_functions,
                [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                  return values.contains(node) ? values.at(node) : rebuilt;
                });
    const double weight = needs_side[0] ? 1 : needs_side[1] ? 0 : 0.5;
    form = form + Form({sides.kind, members}, mark_data(weight * value));
  }
  return form;
}

}  // namespace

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
  for (Index corner = 0; corner < 4 * std::ssize(mesh.cells); ++corner) {
    if (members.contains(mesh.cells[corner / 4].nodes[corner % 4])) {
      corners.members.push_back(corner);
    }
  }
  return corners;
}

std::vector<Form::Term> resolve_regions(const Measure& measure,
                                        const SymbolicExpression& expression,
                                        const Domain& domain) {
  const auto confined = confined_nodes(expression, domain);
  if (confined.empty()) return {{measure, expression}};
  const bool by_cell = measure.kind == Measure::Kind::cells || measure.kind == Measure::Kind::point;
  std::vector<Index> members = measure.members;
  for (Index root = 0; measure == Measure{} && root < std::ssize(domain.mesh.cells); ++root) {
    members.push_back(root);
  }
  std::map<std::vector<bool>, std::vector<Index>> parts;
  for (const Index member : members) {
    std::vector<bool> is_inside;
    for (const auto& node : confined) {
      is_inside.push_back(holds(node.second, by_cell ? member : member / 4));
    }
    parts[is_inside].push_back(member);
  }
  std::vector<Form::Term> terms;
  for (const auto& [is_inside, part] : parts) {
    ExpressionMap<SymbolicExpression> values;
    for (std::size_t i = 0; i < confined.size(); ++i) {
      const SymbolicExpression& node = confined[i].first;
      values[node] = !is_inside[i] ? 0 : node->op == Op::region ? 1 : node;
    }
    terms.push_back(
        {{measure.kind, part, measure.point},
         rewrite(expression, uses_region | uses_functions,
                 [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                   return values.contains(node) ? values.at(node) : rebuilt;
                 })});
  }
  return terms;
}

Form form_of_functional(const SymbolicExpression& functional, const Domain& domain) {
  if (functional->op != Op::integral && functional->op != Op::point_value) {
    throw InputError(std::string(name_of(functional->op)) + " can be used in goals only");
  }
  const SymbolicExpression& integrand = functional->arguments[0];
  const Measure measure = measure_of(tags_of(functional), domain.mesh);
  Measure inner{measure.kind};
  Measure outer{measure.kind};
  for (const Index side : measure.kind == Measure::Kind::sides ? measure.members : inner.members) {
    (domain.mesh.on_boundary(side) ? outer : inner).members.push_back(side);
  }
  if (integrand.uses(uses_normal) && (outer.members.empty() || !inner.members.empty())) {
    throw InputError(
        "the normal exists only in an integral over a part of the boundary, "
        "such as integral(dot(grad(u), normal), left)");
  }
  if (functional->op == Op::point_value) {
    return form_at({functional->arguments[1]->value, functional->arguments[2]->value}, integrand,
                   domain);
  }
  if (measure.kind == Measure::Kind::cells) return form_on(measure, integrand, domain);
  Form form;
  if (!outer.members.empty()) form = form_on(outer, integrand, domain);
  if (!inner.members.empty()) form = form + form_on_interface(inner, integrand, domain);
  std::set<Index> nodes;
  for (const Index corner : measure.members) {
    if (measure.kind != Measure::Kind::corners) break;
    const Index node = domain.mesh.cells[corner / 4].nodes[corner % 4];
    if (nodes.insert(node).second) {
      form = form + form_at(domain.mesh.nodes[node], integrand, domain);
    }
  }
  return form;
}

Form form_of_sum(const SymbolicExpression& sum, const Domain& domain, const std::string& what) {
  if (sum.uses(~uses_functional)) {
    throw InputError(what +
                     " must be a sum of integrals, but has a field, a test function or a "
                     "coordinate outside integral(...)");
  }
  Form form;
  for (const SymbolicExpression& functional : functionals_in(sum)) {
    const SymbolicExpression factor = partial_derivative(sum, functional);
    if (!factor.is_constant()) {
      throw InputError(
          what + " must be a sum of integrals with constant factors, but one has the factor " +
          quote(to_text(factor)));
    }
    form = form + factor->value * form_of_functional(functional, domain);
  }
  return form;
}

}  // namespace pudwr::detail
