#include "fem/kernel/samples.hpp"

#include <map>

namespace pudwr::detail {

void visit_samples(Integrator& integrator, const Measure& measure,
                   const std::vector<SymbolicExpression>& expressions, const Arguments& arguments,
                   const PointValues& visit) {
  for (Patch& patch : integrator.patches(measure)) {
    std::vector<SymbolicExpression> outputs;
    for (const SymbolicExpression& expression : expressions) {
      outputs.push_back(patch.pull_back(expression));
    }
    Vector values;
    Kernel(patch, outputs).run(arguments, Schedule::serial, 0, [&](const Batch& batch) {
      values.resize(batch.points);
      for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
        for (int i = 0; i < std::ssize(outputs); ++i) {
          for (int q = 0; q < batch.points; ++q) values[q] = batch.output(i)[q].v[lane];
          visit(batch.cells[lane], patch.shape().part, i, values);
        }
      }
    });
  }
}

Vector trace_on_side(ConstView values, int side) {
  const auto n = static_cast<int>(std::lround(std::sqrt(values.size())));
  thread_local std::map<int, DenseMatrix> to_ends;
  if (!to_ends.contains(n)) to_ends[n] = lagrange_values(gauss_rule(n).points, std::array{0., 1.});
  const DenseMatrix& table = to_ends[n];
  Vector trace(n);
  for (int along = 0; along < n; ++along) {
    for (int across = 0; across < n; ++across) {
      trace[along] +=
          table(side % 2, across) * values[side < 2 ? across + n * along : along + n * across];
    }
  }
  return trace;
}

}  // namespace pudwr::detail
