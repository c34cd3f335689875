// Periodic sides share their edges and vertices, as if they were one interior edge.
#pragma once

#include <numeric>
#include <vector>

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// The connectivity of the coarse mesh including periodic sides: each side's partner, and one
/// representative for each set of identified nodes.
struct Gluing {
  explicit Gluing(const CoarseMesh& mesh) : partner(mesh.opposite), same_node(mesh.nodes.size()) {
    std::iota(same_node.begin(), same_node.end(), 0);
    for (const auto& [a, b] : mesh.periodic_sides) {
      partner[a] = b;
      partner[b] = a;
      for (int end = 0; end < 2; ++end) {
        const int other_end = run_opposite(a, b) ? 1 - end : end;
        same_node[vertex(mesh.nodes_of_side(a)[end])] = vertex(mesh.nodes_of_side(b)[other_end]);
      }
    }
  }

  /// Whether two joined sides have opposite reference directions. Counterclockwise walks around
  /// their cells always traverse them in opposite directions.
  static bool run_opposite(Index a, Index b) {
    return is_walked_forwards(a) == is_walked_forwards(b);
  }

  Index vertex(Index node) const {
    while (same_node[node] != node) node = same_node[node];
    return node;
  }

  std::vector<Index> partner;
  std::vector<Index> same_node;
};

}  // namespace pudwr::detail
