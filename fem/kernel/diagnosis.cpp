#include "fem/kernel/diagnosis.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Follows non-finite values down to the node whose arguments are all finite.
SymbolicExpression origin_of_failure(SymbolicExpression node, const ExpressionMap<double>& values) {
  while (true) {
    std::vector<SymbolicExpression> suspects = node->arguments;
    if (node->op == Op::select) {
      suspects.erase(suspects.begin() + (values.at(suspects[0]) != 0 ? 2 : 1));
    }
    const auto next = std::ranges::find_if(
        suspects, [&](const SymbolicExpression& s) { return !std::isfinite(values.at(s)); });
    if (next == suspects.end()) return node;
    node = *next;
  }
}

std::string describe_failure(const SymbolicExpression& expression,
                             const ExpressionMap<double>& known, Point place,
                             const std::vector<std::string>& names) {
  const ExpressionMap<double> values =
      evaluate_nodes({&expression, 1}, [&](const SymbolicExpression& node) {
        return node->op == Op::symbol ? std::optional(known.at(node)) : std::nullopt;
      });
  const SymbolicExpression origin = origin_of_failure(expression, values);
  std::vector<std::string> causes;
  for (const SymbolicExpression& argument : origin->arguments) {
    if (!argument.is_constant()) {
      causes.push_back(to_text(argument, names) + " = " + to_text(values.at(argument)));
    }
  }
  return quote(to_text(origin, names)) +
         (std::isnan(values.at(origin)) ? " is not a number" : " is infinite") + " at " +
         to_text(place) + (causes.empty() ? "" : ", where " + join(causes, " and "));
}

}  // namespace

std::string find_non_finite(Patch& patch, const std::vector<SymbolicExpression>& expressions,
                            const Arguments& arguments,
                            const std::vector<std::string>& component_names) {
  const SymbolicExpression x = symbol(Role::geometry, position_x);
  const SymbolicExpression y = symbol(Role::geometry, position_y);
  std::vector<SymbolicExpression> watched = expressions;
  watched.insert(watched.end(), {x, y});
  for (const SymbolicExpression& node :
       postorder(expressions, [](const SymbolicExpression&) { return true; })) {
    if (node->op == Op::symbol) watched.push_back(node);
  }
  std::vector<SymbolicExpression> outputs = watched;
  for (SymbolicExpression& output : outputs) output = patch.pull_back(output);

  std::string finding;
  Kernel(patch, outputs).run(arguments, Schedule::serial, 0, [&](const Batch& batch) {
    for (int i = 0; i < std::ssize(expressions); ++i) {
      for (int k = 0; k < lane_count * batch.points && finding.empty(); ++k) {
        const auto value = [&](int output) {
          return batch.output(output)[k / lane_count].v[k % lane_count];
        };
        if (std::isfinite(value(i))) continue;
        ExpressionMap<double> known;
        for (int j = 0; j < std::ssize(watched); ++j) known[watched[j]] = value(j);
        finding = describe_failure(expressions[i], known, {known[x], known[y]}, component_names);
      }
    }
  });
  return finding;
}

std::string find_non_finite(Integrator& integrator, const Form& form, const Arguments& arguments,
                            const std::vector<std::string>& component_names) {
  for (const auto& [measure, integrand] : form.terms()) {
    std::vector<SymbolicExpression> factors{integrand};
    for (const Role role : {Role::test, Role::direction}) {
      if (!integrand.uses(uses_role(role))) continue;
      for (const SymbolicExpression& factor : std::exchange(factors, {})) {
        for (const Symbol s : symbols_in(factor, role)) {
          factors.push_back(partial_derivative(factor, SymbolicExpression(s)));
        }
      }
    }
    for (Patch& patch : integrator.patches(measure)) {
      std::string finding = find_non_finite(patch, factors, arguments, component_names);
      if (!finding.empty()) return finding;
    }
  }
  return "";
}

}  // namespace pudwr::detail
