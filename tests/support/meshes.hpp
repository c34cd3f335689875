// Awkward meshes and random functions on them, from a seed.
#pragma once

#include <random>

#include "fem/hp/space.hpp"

namespace pudwr::test {

using Random = std::mt19937;

/// From low to high, and the same with every standard library.
double uniform(Random& random, double low = -1, double high = 1);
detail::Vector random_vector(Random& random, std::size_t size);

/// The unit square in 3 x 3 cells, each numbered from a random corner, with its inner nodes moved.
/// It has the tags "west" (x = 0), "east" (x = 1) and "south" (the region y < 1/3).
Mesh twisted_square(Random& random);

/// Refines a quarter of the cells, so many times.
std::shared_ptr<const detail::Forest> random_forest(const Mesh& mesh, Random& random,
                                                    int rounds = 3);

/// The same leaves, each with an extra degree from 0 to `most`.
std::shared_ptr<const detail::Forest> with_random_degrees(const detail::Forest& forest,
                                                          Random& random, int most = 3);

/// One component of a function at a reference point of a cell.
double value_at(const detail::Space& space, detail::ConstView function, detail::Index cell,
                Point reference, int component = 0, int derivative_direction = -1);

}  // namespace pudwr::test
