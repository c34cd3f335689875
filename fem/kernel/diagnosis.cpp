#include "fem/kernel/diagnosis.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Follows non-finite values down to the node whose arguments are all finite.
Scalar origin_of_failure(Scalar node, const ScalarMap<double>& values) {
  while (true) {
    std::vector<Scalar> suspects = node->arguments;
    if (node->op == Op::select) {
      suspects.erase(suspects.begin() + (values.at(suspects[0]) != 0 ? 2 : 1));
    }
    const auto next = std::ranges::find_if(
        suspects, [&](const Scalar& s) { return !std::isfinite(values.at(s)); });
    if (next == suspects.end()) return node;
    node = *next;
  }
}

std::string describe_failure(const Scalar& expression, const ScalarMap<double>& known, Point place,
                             const std::vector<std::string>& names) {
  const ScalarMap<double> values = evaluate_nodes({&expression, 1}, [&](const Scalar& node) {
    return node->op == Op::symbol ? std::optional(known.at(node)) : std::nullopt;
  });
  const Scalar origin = origin_of_failure(expression, values);
  std::vector<std::string> causes;
  for (const Scalar& argument : origin->arguments) {
    if (!argument.is_constant()) {
      causes.push_back(to_text(argument, names) + " = " + to_text(values.at(argument)));
    }
  }
  return quote(to_text(origin, names)) +
         (std::isnan(values.at(origin)) ? " is not a number" : " is infinite") + " at " +
         to_text(place) + (causes.empty() ? "" : ", where " + join(causes, " and "));
}

}  // namespace

std::string find_non_finite(Patch& patch, const std::vector<Scalar>& expressions,
                            const Arguments& arguments,
                            const std::vector<std::string>& component_names) {
  const Scalar x = symbol(Role::geometry, position_x);
  const Scalar y = symbol(Role::geometry, position_y);
  std::vector<Scalar> watched = expressions;
  watched.insert(watched.end(), {x, y});
  for (const Scalar& node : postorder(expressions, [](const Scalar&) { return true; })) {
    if (node->op == Op::symbol) watched.push_back(node);
  }
  std::vector<Scalar> outputs = watched;
  for (Scalar& output : outputs) output = patch.pull_back(output);

  std::string finding;
  Kernel(patch, outputs).run(arguments, Schedule::serial, 0, [&](const Batch& batch) {
    for (int i = 0; i < std::ssize(expressions); ++i) {
      for (int k = 0; k < lane_count * batch.points && finding.empty(); ++k) {
        const auto value = [&](int output) {
          return batch.output(output)[k / lane_count].v[k % lane_count];
        };
        if (std::isfinite(value(i))) continue;
        ScalarMap<double> known;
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
    std::vector<Scalar> factors{integrand};
    for (const Role role : {Role::test, Role::direction}) {
      if (!integrand.uses(uses_role(role))) continue;
      for (const Scalar& factor : std::exchange(factors, {})) {
        for (const Symbol s : symbols_in(factor, role)) {
          factors.push_back(partial_derivative(factor, Scalar(s)));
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
