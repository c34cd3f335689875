#include "fem/form/form.hpp"

#include <algorithm>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {

void Form::add(const Measure& measure, const SymbolicExpression& integrand) {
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

Form Form::map(const std::function<SymbolicExpression(const SymbolicExpression&)>& change) const {
  Form changed;
  for (const auto& [measure, integrand] : terms_) changed.add(measure, change(integrand));
  return changed;
}

Form Form::with(Role role, const FunctionOf& function) const {
  return map([&](const SymbolicExpression& integrand) {
    return substitute(integrand, role, [&](Symbol s) { return insert_function(s, function); });
  });
}

Form Form::derivative(const FunctionOf& direction) const {
  return map([&](const SymbolicExpression& integrand) {
    return gateaux_derivative(integrand, direction);
  });
}

Form operator+(Form a, const Form& b) {
  for (const auto& [measure, integrand] : b.terms_) a.add(measure, integrand);
  return a;
}

Form operator*(double factor, const Form& a) {
  return a.map([&](const SymbolicExpression& integrand) { return factor * integrand; });
}

}  // namespace pudwr::detail
