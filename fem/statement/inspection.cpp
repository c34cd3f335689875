#include "pudwr/inspection.hpp"

#include <cmath>

#include "fem/curves/borders.hpp"
#include "fem/data/enclosure.hpp"
#include "fem/form/complex.hpp"
#include "fem/form/functional.hpp"
#include "fem/form/print.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/inequalities.hpp"
#include "mesh/editing/condition_sampler.hpp"
#include "pudwr/error.hpp"

namespace pudwr {

using namespace detail;

double number_of(const Expression& a, const std::string& what) {
  const SymbolicExpression& scalar = scalar_of(a, what);
  require_only(scalar, 0, what);
  if (scalar.is_constant() && std::isfinite(scalar->value)) return scalar->value;
  throw InputError(what + " is not a finite number: " + quote(to_text(scalar)));
}

Expression without_parameters(const Expression& a) {
  if (is_complex(a)) return by_parts(a, without_parameters);
  return tabulate(a.rank(), [&](int i) { return with_parameters_fixed(entries_of(a)[i]); });
}

bool is_formula_of_parameters(const Expression& a) {
  return a.rank() == 0 && !entries_of(a)[0].uses(~uses_parameter);
}

Expression value_at(const Expression& a, double x, double y) {
  if (is_complex(a)) {
    return by_parts(a, [&](const Expression& part) { return value_at(part, x, y); });
  }
  return tabulate(a.rank(), [&](int i) {
    const SymbolicExpression& entry = entries_of(a)[i];
    const bool is_formula = !entry.uses(~uses_role(Role::geometry));
    return is_formula ? evaluate_at(entry, x, y) : entries_of(at(to_expression(entry), x, y))[0];
  });
}

Expression multiplier_of(const std::string& name, const Expression& inequality) {
  return to_expression(detail::multiplier_of(name, gap_of(scalar_of(inequality, "a constraint"))));
}

Mesh::Condition condition_of(const Expression& a) {
  const SymbolicExpression condition = scalar_of(a, "a condition");
  require_only(condition, uses_role(Role::geometry), "a condition on the mesh");
  const auto program = std::make_shared<EnclosureProgram>(condition);
  const auto may_change_in = [program](const BoundingBox& box) {
    const Interval range =
        (*program)(EnclosureProgram::Inputs{{{box.low.x, box.high.x}, {box.low.y, box.high.y}}})
            .range;
    return range.low != range.high;
  };
  const auto holds_at = [program](Point point) {
    const double holds = program->value_at(std::array{point.x, point.y});
    if (holds == 0 || holds == 1) return holds == 1;
    throw InputError("expected a condition such as x < 1, but this is " + to_text(holds) + " at " +
                     to_text(point));
  };
  return FormulaCondition{holds_at, may_change_in, condition, [condition](const CoarseMesh& mesh) {
                            return mesh_along_border(mesh, condition);
                          }};
}

std::function<double(double)> function_of_x(const Expression& a) {
  const SymbolicExpression formula =
      with_parameters_fixed(scalar_of(a, "a function of one number"));
  require_only(formula, uses_role(Role::geometry), "a function of one number");
  return [program = EnclosureProgram(formula)](double x) {
    return program.value_at(std::array{x, 0.});
  };
}

std::vector<Expression> entries_in(const Expression& a) {
  std::vector<Expression> entries;
  for (const auto* part : {&a.tensor().entries, &a.tensor().imaginary}) {
    std::ranges::transform(*part, std::back_inserter(entries), to_expression);
  }
  return entries;
}

bool are_identical(const Expression& a, const Expression& b) {
  return a.tensor().entries == b.tensor().entries && a.tensor().imaginary == b.tensor().imaginary;
}

std::size_t hash_of(const std::vector<Expression>& expressions) {
  std::size_t hash = 0;
  for (const Expression& a : expressions) {
    for (const SymbolicExpression& entry : a.tensor().entries) hash = 31 * hash + entry->hash;
  }
  return hash;
}

std::size_t number_of_tag(const Mesh& mesh, const std::string& tag) {
  return &tag_for_data(*mesh.coarse(), tag) - mesh.coarse()->tags.data();
}

Mesh mesh_of(const Problem& problem) { return problem.model().public_mesh(); }

}  // namespace pudwr
