// Periodic sides share their edges and vertices, as if they were one interior edge.
#pragma once

#include <numeric>
#include <vector>

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// What is joined to each side of the coarse mesh, and one number for all nodes that are joined.
struct Gluing {
  explicit Gluing(const CoarseMesh& mesh) : partner(mesh.opposite), same_node(mesh.nodes.size()) {
    std::iota(same_node.begin(), same_node.end(), 0);
    for (const auto& [a, b] : mesh.periodic_sides) {
      partner[a] = b;
      partner[b] = a;
      for (int end = 0; end < 2; ++end) {
        const int other_end = run_opposite(mesh, a, b) ? 1 - end : end;
        same_node[vertex(mesh.nodes_of_side(a)[end])] = vertex(mesh.nodes_of_side(b)[other_end]);
      }
    }
  }

  static bool run_opposite(const CoarseMesh& mesh, Index a, Index b) {
    const auto [a0, a1] = mesh.nodes_of_side(a);
    const auto [b0, b1] = mesh.nodes_of_side(b);
    const Point along_a = mesh.nodes[a1] - mesh.nodes[a0];
    const Point along_b = mesh.nodes[b1] - mesh.nodes[b0];
    return along_a.x * along_b.x + along_a.y * along_b.y < 0;
  }

  Index vertex(Index node) const {
    while (same_node[node] != node) node = same_node[node];
    return node;
  }

  std::vector<Index> partner;
  std::vector<Index> same_node;
};

}  // namespace pudwr::detail
