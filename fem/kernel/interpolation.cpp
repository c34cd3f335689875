#include "fem/kernel/interpolation.hpp"

#include <cmath>

#include "fem/form/traversal.hpp"
#include "fem/kernel/diagnosis.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {

void visit_nodal_values(const std::vector<SymbolicExpression>& expressions, const Measure& measure,
                        const Space& space, int component, const std::string& what,
                        const NodalVisitor& visit) {
  const Quadrature nodes{[&](int extra_degree) {
    return QuadratureRule{element_nodes(space.components()[component].degree_with(extra_degree)),
                          {}};
  }};
  for (Patch& patch : make_patches(space.forest(), measure, nodes)) {
    std::vector<SymbolicExpression> outputs;
    for (const SymbolicExpression& expression : expressions) {
      outputs.push_back(patch.pull_back(expression));
    }
    bool finite = true;
    Vector values;
    Kernel(patch, outputs).run({}, Schedule::serial, 0, [&](const Batch& batch) {
      const Layout& layout = space.layout(batch.cells[0]);
      std::vector<int> slots =
          nodes_on(measure.kind, patch.shape().part, layout.degrees[component]);
      for (int& slot : slots) slot += layout.first_nodes[component];
      for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
        values.clear();
        for (int i = 0; i < std::ssize(outputs); ++i) {
          for (int q = 0; q < batch.points; ++q) values.push_back(batch.output(i)[q].v[lane]);
        }
        finite = finite && std::isfinite(max_norm(values));
        visit(batch.cells[lane], slots, values);
      }
    });
    if (!finite) {
      throw ComputationError("in " + what + ", " + find_non_finite(patch, expressions, {}, {}));
    }
  }
}

void interpolate(const SymbolicExpression& expression, const Measure& measure, const Space& space,
                 int component, Vector& function, const std::string& what) {
  if (space.components()[component].degree == 0) {
    function[space.global_unknown(component)] = evaluate_at(expression, 0, 0);
    return;
  }
  Vector local;
  visit_nodal_values({expression}, measure, space, component, what,
                     [&](Index cell, std::span<const int> slots, ConstView values) {
                       local.resize(space.layout(cell).size());
                       space.gather(cell, function, local.data());
                       for (std::size_t i = 0; i < slots.size(); ++i) local[slots[i]] = values[i];
                       // Over cells all local DoFs are assigned, since on a slip wall a change of
                       // one vector component also changes the other.
                       const bool is_inside = measure.kind == Measure::Kind::cells;
                       space.assign(cell, local.data(), function,
                                    is_inside ? slots.first(0) : slots);
                     });
}

}  // namespace pudwr::detail
