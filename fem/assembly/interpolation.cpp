#include "fem/assembly/interpolation.hpp"

#include <cmath>

#include "fem/assembly/diagnosis.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {

void interpolate(const Scalar& expression, const Measure& measure, const Space& space,
                 int component, Vector& function, const std::string& what) {
  const int degree = space.degree(component);
  for (Patch& patch : make_patches(space.forest(), measure, {element_nodes(degree), {}})) {
    bool finite = true;
    Kernel(patch, std::array{patch.pull_back(expression)})
        .run({}, Schedule::serial, 0, [&](const Batch& batch) {
          for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
            const Index cell = batch.cells[lane];
            for (int q = 0; q < batch.points; ++q) {
              const int node = measure.kind == Measure::Kind::sides
                                   ? node_on_side(degree, patch.rule().side, q)
                                   : q;
              if (space.is_hanging(cell, component, node)) continue;
              const double value = batch.output(0)[q].v[lane];
              function[space.cell_unknowns(cell)[space.first_node(component) + node]] = value;
              finite = finite && std::isfinite(value);
            }
          }
        });
    if (!finite) {
      throw ComputationError("in " + what + ", " + find_non_finite(patch, {expression}, {}, {}));
    }
  }
}

}  // namespace pudwr::detail
