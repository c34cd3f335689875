// The two steps from triangles to quadrilaterals that all meshers here use: pairing triangles, and
// halving edges.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "mesh/shapes/edge_map.hpp"

namespace pudwr::detail {

using Face = std::vector<Index>;  // a triangle or a quadrilateral, counterclockwise

inline Ends edge_of(const Face& face, std::size_t k) {
  return {face[k % face.size()], face[(k + 1) % face.size()]};
}
inline Ends reversed(Ends ends) { return {ends.second, ends.first}; }
inline std::int64_t edge_key(Index from, Index to) { return std::int64_t{from} << 32 | to; }

/// The interior angle of a face with these three consecutive corners.
using CornerAngle = std::function<double(Index before, Index corner, Index after)>;

/// Pairs triangles into quadrilaterals, best shape first, but never across an edge for which
/// `is_drawn` is true. With `most_pairs`, it then gives up some good pairs for acceptable ones to
/// leave fewer triangles unpaired.
std::vector<Face> paired(const std::vector<std::array<Index, 3>>& triangles,
                         const CornerAngle& angle, const std::function<bool(Ends)>& is_drawn,
                         bool most_pairs);

/// A triangle becomes three quadrilaterals by halving its edges. The halving propagates through
/// quadrilaterals, from side to opposite side, and to periodic images. Returns those edges and the
/// ones `wanted`, each once.
std::vector<Ends> edges_to_halve(const std::vector<Face>& faces, std::vector<Ends> wanted,
                                 const std::function<std::optional<Ends>(Ends)>& twin_of);

}  // namespace pudwr::detail
