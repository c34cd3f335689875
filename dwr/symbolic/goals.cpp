#include "dwr/symbolic/goals.hpp"

#include <cmath>
#include <iterator>

#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

Goals::Goals(std::vector<Goal> goals, const std::function<Form(const SymbolicExpression&)>& form_of)
    : goals_(std::move(goals)) {
  for (const Goal& goal : goals_) {
    derivatives_.emplace_back();
    for (const SymbolicExpression& functional : functionals_in(goal.formula)) {
      const auto [entry, is_new] = index_of_.emplace(functional, forms_.size());
      if (is_new) {
        stated_.push_back(functional);
        forms_.push_back(form_of(functional));
      }
      if (!forms_[entry->second].uses(uses_anything) && functional->op != Op::maximum) continue;
      derivatives_.back().emplace_back(entry->second, partial_derivative(goal.formula, functional));
    }
  }
}

double Goals::evaluate_outer(const SymbolicExpression& formula, const Vector& m,
                             const std::string& what) const {
  const double value = evaluate(formula, [&](const SymbolicExpression& node) {
    return is_functional(node->op) ? std::optional(m[index_of_.at(node)]) : std::nullopt;
  });
  if (std::isfinite(value)) return value;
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
  return evaluate_outer(goals_[goal].formula, m, "the goal " + quote(goals_[goal].name));
}

Vector Goals::slopes(const Vector& factors, const Vector& m) const {
  Vector slopes(m.size());
  for (std::size_t i = 0; i < goals_.size(); ++i) {
    for (const auto& [j, derivative] : derivatives_[i]) {
      if (factors[i] != 0) {
        slopes[j] +=
            factors[i] *
            evaluate_outer(derivative, m, "a derivative of the goal " + quote(goals_[i].name));
      }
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
  Form sum;
  for (std::size_t j = 0; j < forms_.size(); ++j) sum = sum + slopes[j] * forms_[j];
  return sum;
}

}  // namespace pudwr::detail
