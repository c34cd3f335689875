#include "fem/form/form.hpp"

#include <algorithm>

#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/point_location.hpp"
#include "mesh/text.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// Wraps the largest subexpressions that need no field in `data` nodes, if they cost more to
/// compute than to fetch.
Scalar mark_data(const Scalar& integrand) {
  const auto worth_storing = [](const Scalar& part) {
    if (part.uses(uses_functions) || part->op == Op::data) return false;
    const std::vector<Scalar> nodes = postorder(part);
    return nodes.size() > 16 ||
           std::ranges::any_of(nodes, [](const Scalar& n) { return is_function(n->op); });
  };
  ScalarMap<Scalar> marked;
  const auto mark = [&](const Scalar& part) {
    const auto [entry, is_new] = marked.emplace(part, part);
    if (is_new && worth_storing(part)) entry->second = Scalar(Node{Op::data, {part}});
    return entry->second;
  };
  return mark(rewrite(integrand, uses_functions, [&](const Scalar&, const Scalar& node) {
    std::vector<Scalar> arguments = node->arguments;
    for (Scalar& argument : arguments) argument = mark(argument);
    return rebuild(node, std::move(arguments));
  }));
}

Measure measure_of(const Scalar& functional, const CoarseMesh& mesh) {
  if (functional->op == Op::point_value) {
    const Point point{functional->arguments[1]->value, functional->arguments[2]->value};
    locate(mesh, point);
    return {Measure::Kind::point, {}, {point.x, point.y}};
  }
  if (functional->tag.empty()) return {};
  const Tag& tag = mesh.tag(functional->tag);
  if (tag.kind == Tag::Kind::region) return {Measure::Kind::cells, tag.members};
  return {Measure::Kind::sides, mesh.boundary_tag(functional->tag).members};
}

}  // namespace

void Form::add(const Measure& measure, const Scalar& integrand) {
  const auto term = std::ranges::find(terms_, measure, &Term::measure);
  if (term == terms_.end()) {
    terms_.push_back({measure, integrand});
  } else {
    term->integrand = term->integrand + integrand;
  }
  std::erase_if(terms_, [](const Term& t) { return t.integrand.is(0); });
}

bool Form::uses(Uses what) const {
  return std::ranges::any_of(terms_, [&](const Term& term) { return term.integrand.uses(what); });
}

Form Form::map(const std::function<Scalar(const Scalar&)>& change) const {
  Form changed;
  for (const auto& [measure, integrand] : terms_) changed.add(measure, change(integrand));
  return changed;
}

Form Form::with(Role role, const FunctionOf& function) const {
  return map([&](const Scalar& integrand) {
    return substitute(integrand, role, [&](Symbol s) { return insert_function(s, function); });
  });
}

Form Form::derivative(const FunctionOf& direction) const {
  return map([&](const Scalar& integrand) { return gateaux_derivative(integrand, direction); });
}

Form operator+(Form a, const Form& b) {
  for (const auto& [measure, integrand] : b.terms_) a.add(measure, integrand);
  return a;
}

Form operator*(double factor, const Form& a) {
  return a.map([&](const Scalar& integrand) { return factor * integrand; });
}

Form form_of_functional(const Scalar& functional, const CoarseMesh& mesh) {
  if (functional->op == Op::reaction) throw InputError("reaction can be used in goals only");
  const Measure measure = measure_of(functional, mesh);
  const Scalar& integrand = functional->arguments[0];
  if (integrand.uses(uses_normal) && measure.kind != Measure::Kind::sides) {
    throw InputError(
        "the normal exists only in an integral over a part of the boundary, "
        "such as integral(dot(grad(u), normal), left)");
  }
  return {measure, mark_data(integrand)};
}

Form form_of_sum(const Scalar& sum, const CoarseMesh& mesh, const std::string& what) {
  if (sum.uses(~uses_functional)) {
    throw InputError(what +
                     " must be a sum of integrals, but has a field, a test function or a "
                     "coordinate outside integral(...)");
  }
  Form form;
  for (const Scalar& functional : functionals_in(sum)) {
    const Scalar factor = partial_derivative(sum, functional);
    if (!factor.is_constant()) {
      throw InputError(
          what + " must be a sum of integrals with constant factors, but one has the factor " +
          quote(to_text(factor)));
    }
    form = form + factor->value * form_of_functional(functional, mesh);
  }
  return form;
}

}  // namespace pudwr::detail
