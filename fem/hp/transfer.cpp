#include "fem/hp/transfer.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace pudwr::detail {
namespace {

/// Caches the values of a 1D element's shape functions at the nodes of a second element, which
/// covers [low, low + width] of the first.
class TransferTables {
 public:
  const DenseMatrix& operator()(int from_degree, int to_degree, double low, double width) {
    const auto [entry, is_new] = known_.try_emplace({from_degree, to_degree, low, width});
    if (is_new) {
      std::vector<double> points = element_nodes(to_degree);
      for (double& point : points) point = low + width * point;
      entry->second = basis_values(from_degree, points);
    }
    return entry->second;
  }

 private:
  std::map<std::tuple<int, int, double, double>, DenseMatrix> known_;
};

}  // namespace

Vector transfer(const Space& from, ConstView function, const Space& to) {
  const std::vector<Index> ancestors = ancestors_in(from.forest(), to.forest());
  TransferTables tables;
  Vector result(to.size());
  Vector source(from.most_nodes());
  Vector target(to.most_nodes());
  for (Index cell = 0; cell < to.forest().cell_count(); ++cell) {
    const Index ancestor = ancestors[cell];
    if (cell == 0 || ancestor != ancestors[cell - 1]) {
      from.gather(ancestor, function, source.data());
    }
    const Leaf& leaf = to.forest().leaf(cell);
    const int top = from.forest().leaf(ancestor).depth;
    const Point low = in_ancestor(leaf, top, {0, 0});
    const double width = leaf.depth == top ? 1 : std::ldexp(1., top - leaf.depth);
    const Layout& old_nodes = from.layout(ancestor);
    const Layout& new_nodes = to.layout(cell);
    for (int c = 0; c < to.component_count(); ++c) {
      const Degrees old_degrees = old_nodes.degrees[c];
      const Degrees new_degrees = new_nodes.degrees[c];
      const double* values = &source[old_nodes.first_nodes[c]];
      double* next = &target[new_nodes.first_nodes[c]];
      if (width == 1 && old_degrees == new_degrees) {
        std::copy_n(values, node_count_of(new_degrees), next);
      } else {
        apply_tables(tables(old_degrees[0], new_degrees[0], low.x, width),
                     tables(old_degrees[1], new_degrees[1], low.y, width), values, next);
      }
    }
    to.assign(cell, target.data(), result);
  }
  return result;
}

}  // namespace pudwr::detail
