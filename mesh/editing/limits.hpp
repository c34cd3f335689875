// Limits on meshes, far above real use. They turn a typo or a damaged file into a quick refusal.
#pragma once

#include <cstdint>

namespace pudwr::detail {

inline constexpr std::int64_t max_mesh_file_bytes = std::int64_t{1} << 30;
inline constexpr std::int64_t max_mesh_nodes = 20'000'000;
inline constexpr std::int64_t max_first_level_cells = 10'000'000;
/// The limit on straight sides and quarter arcs in a shape, or in all shapes of a domain.
inline constexpr std::int64_t max_curve_segments = 20'000;
inline constexpr std::int64_t max_spline_points = 2000;
/// The limit on the smooth pieces, each of at most a quarter turn, of one general curve.
inline constexpr std::int64_t max_pieces_of_curve = 4000;
inline constexpr double max_coordinate = 1e50;

/// Throws InputError if the first level would have more cells than the limit.
void check_cell_count(double cells);
void check_segment_count(double segments);

}  // namespace pudwr::detail
