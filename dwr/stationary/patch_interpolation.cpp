#include "dwr/stationary/patch_interpolation.hpp"

#include "fem/hp/transfer.hpp"

namespace pudwr::detail {
namespace {

/// The one-dimensional interpolation matrix from the nodes of two adjacent cells to those of one
/// element over both.
DenseMatrix across_two_cells(int degree, int patch_degree) {
  std::vector<double> nodes = in_half(0, element_nodes(degree));
  const std::vector<double> upper = in_half(1, element_nodes(degree));
  nodes.insert(nodes.end(), upper.begin() + 1, upper.end());
  return lagrange_values(nodes, element_nodes(patch_degree));
}

}  // namespace

Vector PatchInterpolation::operator()(ConstView function) const {
  const Layout& fine = base_.layout(0);
  const Layout& coarse = on_patches_.layout(0);
  std::vector<DenseMatrix> tables;
  for (int c = 0; c < base_.component_count(); ++c) {
    tables.push_back(across_two_cells(fine.degrees[c][0], coarse.degrees[c][0]));
  }
  Vector result(on_patches_.size());
  std::array<Vector, 4> children;
  children.fill(Vector(fine.size()));
  Vector grid(coarse.size());
  Vector local(coarse.size());
  for (Index patch = 0; patch < on_patches_.forest().cell_count(); ++patch) {
    for (int child = 0; child < 4; ++child) {
      base_.gather(4 * patch + child, function, children[child].data());
    }
    for (int c = 0; c < base_.component_count(); ++c) {
      const int k = fine.degrees[c][0];
      for (int child = 0; child < 4; ++child) {
        for (int node = 0; node < (k + 1) * (k + 1); ++node) {
          grid[child % 2 * k + node % (k + 1) + (2 * k + 1) * (child / 2 * k + node / (k + 1))] =
              children[child][fine.first_nodes[c] + node];
        }
      }
      apply_tables(tables[c], tables[c], grid.data(), &local[coarse.first_nodes[c]]);
    }
    on_patches_.assign(patch, local.data(), result);
  }
  return transfer(on_patches_, result, enriched_);
}

}  // namespace pudwr::detail
