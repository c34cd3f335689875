#include "fem/drawing/sampling.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {

void sample_cells(const SymbolicExpression& expression, const Argument& function,
                  const Domain& domain, const std::function<int(int)>& intervals,
                  const SampleVisitor& visit, const std::vector<bool>& only) {
  const Forest& forest = function.space->forest();
  std::vector<bool> wanted = only;
  for (const double inset : {0., 1e-7}) {
    const Quadrature grid{[&](int extra_degree) {
                            QuadratureRule rule;
                            const int n = intervals(extra_degree);
                            for (int i = 0; i <= n; ++i) {
                              rule.points.push_back(std::clamp(1. * i / n, inset, 1 - inset));
                            }
                            return rule;
                          },
                          nullptr, std::exchange(wanted, {}), true};
    Vector values;
    for (const auto& [part, there] : resolve_regions({}, expression, domain)) {
      for (Patch& patch : make_patches(forest, part, grid)) {
        Kernel(patch, std::array{patch.pull_back(there)})
            .run({function}, Schedule::serial, 0, [&](const Batch& batch) {
              values.resize(batch.points);
              for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
                for (int q = 0; q < batch.points; ++q) values[q] = batch.output(0)[q].v[lane];
                if (inset > 0 || std::isfinite(max_norm(values))) {
                  visit(batch.cells[lane],
                        static_cast<int>(patch.groups()[batch.group].points[0].size()), values);
                  continue;
                }
                wanted.resize(forest.cell_count());
                wanted[batch.cells[lane]] = true;
              }
            });
      }
    }
    if (wanted.empty()) return;
  }
}

}  // namespace pudwr::detail
