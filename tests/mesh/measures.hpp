// Sizes of a coarse mesh, from its maps alone.
#pragma once

#include "fem/kernel/integrator.hpp"
#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::test {

inline double mesh_area(const Mesh& mesh) {
  using namespace detail;
  return Integrator(std::make_shared<Forest>(mesh.coarse()), 16).integrate(Form({}, 1), {});
}

/// Of the chords; an interior edge counts twice.
inline double tag_length(const Mesh& mesh, const std::string& tag) {
  double sum = 0;
  for (const detail::Index side : mesh.coarse()->tag(tag).members) {
    const auto [from, to] = mesh.coarse()->nodes_of_side(side);
    sum += detail::length(mesh.coarse()->nodes[to] - mesh.coarse()->nodes[from]);
  }
  return sum;
}

/// The least inverse condition number of a Jacobian at a cell's corner: 1 for squares.
inline double worst_corner_shape(const Mesh& mesh) {
  using namespace detail;
  double worst = 1;
  for (const CoarseCell& cell : mesh.coarse()->cells) {
    for (int corner = 0; corner < 4; ++corner) {
      const auto [position, a, b] = cell.map(corner_point(corner));
      worst = std::min(worst, 2 * cross(a, b) / (scalar_product(a, a) + scalar_product(b, b)));
    }
  }
  return worst;
}

}  // namespace pudwr::test
