#include "dwr/symbolic/goals.hpp"

#include <cmath>
#include <iterator>

#include "fem/form/print.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

Goals::Goals(std::vector<Goal> goals, const std::function<Form(const SymbolicExpression&)>& form_of)
    : goals_(std::move(goals)) {
  for (const Goal& goal : goals_) {
    derivatives_.emplace_back();
    for (const auto& [functional, derivative] : derivatives_by_functionals(goal.formula)) {
      const auto [entry, is_new] = index_of_.emplace(functional, forms_.size());
      if (is_new) {
        stated_.push_back(functional);
        forms_.push_back(form_of(functional));
      }
      if (!forms_[entry->second].uses(uses_anything) && functional->op != Op::maximum) continue;
      derivatives_.back().emplace_back(entry->second, derivative);
    }
  }
}

LeafValues Goals::leaf_values(const Vector& m) const {
  return [this, &m](const SymbolicExpression& node) {
    return is_functional(node->op) ? std::optional(m[index_of_.at(node)]) : std::nullopt;
  };
}

void Goals::refuse_outer(const SymbolicExpression& formula, const Vector& m,
                         const std::string& what) const {
  std::vector<std::string> inputs;
  for (const SymbolicExpression& functional : functionals_in(formula)) {
    inputs.push_back(to_text(functional) + " = " + to_text(m[index_of_.at(functional)]));
  }
  throw ComputationError(what + ", " + quote(to_text(formula)) + ", is not finite" +
                         (inputs.empty() ? "" : " for " + join(inputs)));
}

Vector weights_of(const std::vector<Goal>& goals) {
  Vector weights;
  for (const Goal& goal : goals) weights.push_back(goal.weight);
  return weights;
}

Vector Goals::values(const Vector& m) const {
  Vector values;
  for (std::size_t i = 0; i < goals_.size(); ++i) values.push_back(value(i, m));
  return values;
}

double Goals::value(std::size_t goal, const Vector& m) const {
  const Goal& stated = goals_[goal];
  const double value = evaluate(stated.formula, leaf_values(m));
  if (!std::isfinite(value)) refuse_outer(stated.formula, m, "the goal " + quote(stated.name));
  return value;
}

Vector Goals::slopes(const Vector& factors, const Vector& m) const {
  Vector slopes(m.size());
  for (std::size_t i = 0; i < goals_.size(); ++i) {
    if (factors[i] == 0) continue;
    // A goal's derivatives are evaluated together, since those of a norm or a ratio have most
    // subexpressions in common.
    std::vector<SymbolicExpression> formulas;
    for (const auto& [j, derivative] : derivatives_[i]) formulas.push_back(derivative);
    const ExpressionMap<double> values = evaluate_nodes(formulas, leaf_values(m));
    for (const auto& [j, derivative] : derivatives_[i]) {
      const double value = values.at(derivative);
      if (!std::isfinite(value)) {
        refuse_outer(derivative, m, "a derivative of the goal " + quote(goals_[i].name));
      }
      slopes[j] += factors[i] * value;
    }
  }
  return slopes;
}

Vector Goals::only(std::size_t goal) const {
  Vector factors(goals_.size());
  factors[goal] = 1;
  return factors;
}

Form Goals::tangent(const Vector& slopes) const {
  std::vector<Form::Term> terms;
  for (std::size_t j = 0; j < forms_.size(); ++j) {
    if (slopes[j] == 0) continue;
    for (const auto& [measure, integrand] : forms_[j].terms()) {
      terms.push_back({measure, slopes[j] * integrand});
    }
  }
  return Form(std::move(terms));
}

bool Goals::look_at_points() const {
  return std::ranges::any_of(functionals(), [](const Form& form) {
    return std::ranges::any_of(form.terms(), [](const Form::Term& term) {
      return term.measure.kind == Measure::Kind::point;
    });
  });
}

}  // namespace pudwr::detail
