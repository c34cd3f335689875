// The core's reference cell, with a degree for each of its directions.
#pragma once

#include <algorithm>

#include "mesh/reference_cell.hpp"
#include "pudwr/mesh.hpp"

namespace pudwr::detail {

using core::corner_point;
using core::cross;
using core::direction_of_side;
using core::Index;
using core::length;
using core::no_index;
using core::point_on_side;
using core::side_corners;
using core::side_index;

/// The polynomial degrees of an element along xi and along eta.
using Degrees = std::array<int, 2>;

constexpr Degrees higher_of(Degrees a, Degrees b) {
  return {std::max(a[0], b[0]), std::max(a[1], b[1])};
}
constexpr int node_count_of(Degrees k) { return (k[0] + 1) * (k[1] + 1); }

/// The local number of node i along a side.
constexpr int node_on_side(Degrees k, int side, int i) {
  return side < 2 ? side * k[0] + (k[0] + 1) * i : i + (k[0] + 1) * (side - 2) * k[1];
}

}  // namespace pudwr::detail
