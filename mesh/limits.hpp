// Limits on meshes, far above real use. They turn a typo or a damaged file into a quick refusal.
#pragma once

#include <cstdint>

namespace pudwr::detail {

inline constexpr std::int64_t max_mesh_file_bytes = std::int64_t{1} << 30;
inline constexpr std::int64_t max_mesh_nodes = 20'000'000;
inline constexpr std::int64_t max_first_level_cells = 10'000'000;
inline constexpr double max_coordinate = 1e50;

/// A leaf this deep is 4e-15 of its coarse cell wide: doubles resolve nothing smaller.
inline constexpr int max_depth = 48;

/// Around a coarse vertex, positions are kept relative to it, and only the areas' range limits.
inline constexpr int max_depth_at_vertex = 300;

}  // namespace pudwr::detail
