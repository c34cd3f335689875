// The change of sign or the rotation that a field undergoes between two periodic sides.
#pragma once

#include <complex>
#include <map>

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// Maps each periodic image side to the factor that takes a field from the partner side to it;
/// factors of 1 are left out. A vector is treated as a complex number, so that a factor can rotate
/// it.
std::map<Index, std::complex<double>> factors_of_periodic_sides(const CoarseMesh& mesh,
                                                                bool is_vector);

}  // namespace pudwr::detail
