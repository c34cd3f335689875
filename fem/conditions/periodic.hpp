// How a field changes from one periodic side to its image.
#pragma once

#include <complex>
#include <map>

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// The image sides on which a scalar or a vector differs from that on the partner, each with the
/// factor between them. A vector counts as a complex number.
std::map<Index, std::complex<double>> factors_of_periodic_sides(const CoarseMesh& mesh,
                                                                bool is_vector);

}  // namespace pudwr::detail
