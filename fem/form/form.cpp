#include "fem/form/form.hpp"

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {

Form::Form(const Measure& measure, const SymbolicExpression& integrand) {
  if (!integrand.is(0)) terms_.push_back({measure, integrand});
}

Form::Form(std::vector<Term> terms) {
  const auto precedes = [&](std::size_t i, std::size_t j) {
    const Measure& a = terms[i].measure;
    const Measure& b = terms[j].measure;
    return std::tie(a.kind, a.point, a.members) < std::tie(b.kind, b.point, b.members);
  };
  std::set<std::size_t, decltype(precedes)> firsts(precedes);
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (terms[i].integrand.is(0)) continue;
    const auto [first, is_new] = firsts.insert(i);
    if (is_new) continue;
    SymbolicExpression& sum = terms[*first].integrand;
    sum = sum + std::exchange(terms[i].integrand, 0);
    if (sum.is(0)) firsts.erase(first);
  }
  std::erase_if(terms, [](const Term& term) { return term.integrand.is(0); });
  terms_ = std::move(terms);
}

bool Form::uses(Uses what) const {
  return std::ranges::any_of(terms_, [&](const Term& term) { return term.integrand.uses(what); });
}

Form Form::map(const std::function<SymbolicExpression(const SymbolicExpression&)>& change) const {
  Form changed;
  for (const auto& [measure, integrand] : terms_) {
    SymbolicExpression result = change(integrand);
    if (!result.is(0)) changed.terms_.push_back({measure, std::move(result)});
  }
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
  // Skips merging the terms if b has just one new measure, so that adding many terms in a loop
  // stays fast.
  const bool is_new_term = b.terms_.size() == 1 && std::ranges::count(a.terms_, b.terms_[0].measure,
                                                                      &Form::Term::measure) == 0;
  a.terms_.insert(a.terms_.end(), b.terms_.begin(), b.terms_.end());
  if (is_new_term || b.terms_.empty()) return a;
  return Form(std::move(a.terms_));
}

Form operator*(double factor, const Form& a) {
  return a.map([&](const SymbolicExpression& integrand) { return factor * integrand; });
}

}  // namespace pudwr::detail
