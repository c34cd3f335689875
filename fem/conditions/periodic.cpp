// Periodic sides across which a field changes sign, or a vector rotates. The mesh identifies the
// two sides, so their nodes share unknowns. A constraint applies the sign or rotation at each node.
#include "fem/conditions/periodic.hpp"

#include <complex>

#include "fem/hp/space.hpp"
#include "mesh/geometry/gluing.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

bool is_one(std::complex<double> factor) { return std::abs(factor - 1.) < 1e-9; }

/// The factors that take the shared unknowns to the values on each coarse side and at each coarse
/// node. A vector is treated as a complex number. The factor is 0 where the field must vanish, at a
/// node that is its own image under a change of sign or a rotation.
struct PeriodicFactors {
  std::map<Index, std::complex<double>> of_sides;
  std::map<Index, std::complex<double>> of_nodes;

  PeriodicFactors(const CoarseMesh& mesh, bool is_vector)
      : of_sides(factors_of_periodic_sides(mesh, is_vector)) {
    if (of_sides.empty()) return;
    std::multimap<Index, std::pair<Index, std::complex<double>>> links;
    for (const auto& [side, image] : mesh.periodic_sides) {
      const std::complex<double> factor = of_sides.contains(image) ? of_sides.at(image) : 1;
      for (const int end : {0, 1}) {
        const Index node = mesh.nodes_of_side(side)[end];
        const Index other =
            mesh.nodes_of_side(image)[Gluing::run_opposite(side, image) ? 1 - end : end];
        links.insert({node, {other, factor}});
        links.insert({other, {node, 1. / factor}});
      }
    }
    for (const auto& link : links) {
      if (!of_nodes.emplace(link.first, 1).second) continue;
      std::vector<Index> joined{link.first};
      bool must_vanish = false;
      for (std::size_t i = 0; i < joined.size(); ++i) {
        for (auto [next, end] = links.equal_range(joined[i]); next != end; ++next) {
          const std::complex<double> factor = next->second.second * of_nodes.at(joined[i]);
          const auto [entry, is_new] = of_nodes.emplace(next->second.first, factor);
          if (is_new) joined.push_back(entry->first);
          must_vanish = must_vanish || !is_one(factor / entry->second);
        }
      }
      for (const Index node : joined) of_nodes[node] *= must_vanish ? 0 : 1;
    }
  }

  /// The factor at a point whose integer coordinates are scaled so that the leaf is the square from
  /// (0, 0) to (2, 2).
  std::complex<double> at(const CoarseMesh& mesh, const Leaf& leaf,
                          std::array<int, 2> point) const {
    // From depth 64 on, the leaf's 64-bit position wraps around, so both ends of the coarse cell
    // are 0.
    const std::uint64_t size = leaf.depth < 64 ? std::uint64_t{1} << leaf.depth : 0;
    // For each direction: 0 or 1 if the point is at that end of the coarse cell, else -1.
    std::array<int, 2> ends{};
    for (const int d : {0, 1}) {
      const std::uint64_t place = (d == 0 ? leaf.x : leaf.y) + point[d] / 2;
      const int end = leaf.depth == 0 ? point[d] / 2 : leaf.child_below(0) >> d & 1;
      ends[d] = point[d] != 1 && place == (end == 0 ? 0 : size) ? end : -1;
    }
    const auto find = [](const auto& factors, Index key) {
      return factors.contains(key) ? factors.at(key) : 1;
    };
    if (ends[0] < 0 && ends[1] < 0) return 1;
    if (ends[0] < 0 || ends[1] < 0) {
      return find(of_sides, side_index(leaf.root, ends[0] < 0 ? 2 + ends[1] : ends[0]));
    }
    return find(of_nodes, mesh.cells[leaf.root].nodes[ends[0] + 2 * ends[1]]);
  }
};

/// The position of the unknown of node (i, j), scaled so that the leaf is the square from (0, 0) to
/// (2, 2). A hanging corner refers to the far end of the coarser neighbour's edge.
std::array<int, 2> lattice_point(const Leaf& leaf, Degrees k, int i, int j) {
  std::array point{i == 0 ? 0 : i == k[0] ? 2 : 1, j == 0 ? 0 : j == k[1] ? 2 : 1};
  if (point[0] == 1 || point[1] == 1) return point;
  const int corner = point[0] / 2 + point[1];
  for (int side = 0; side < 4; ++side) {
    if (!leaf.hangs(side) || side_corners[side][1 - leaf.half(side)] != corner) continue;
    point[direction_of_side(side)] += leaf.half(side) == 0 ? 2 : -2;
  }
  return point;
}

}  // namespace

std::map<Index, std::complex<double>> factors_of_periodic_sides(const CoarseMesh& mesh,
                                                                bool is_vector) {
  std::map<Index, std::complex<double>> factors;
  for (const auto& [part, image, turn, sign] : mesh.periodic_parts) {
    const std::complex<double> factor = sign * (is_vector ? std::complex(turn.x, turn.y) : 1);
    if (is_one(factor)) continue;
    for (const Index side : mesh.boundary_tag(image).members) factors[side] = factor;
  }
  return factors;
}

void Space::find_periodic_nodes(std::vector<bool>& fixed) {
  const CoarseMesh& mesh = forest_->coarse();
  for (int c = 0; c < component_count() && !mesh.periodic_parts.empty(); ++c) {
    const int count = components_[c].components_of_field;
    if (count == 0 || components_[c].degree == 0) continue;
    const PeriodicFactors factors(mesh, count == 2);
    for (Index cell = 0; cell < forest_->cell_count() && !factors.of_sides.empty(); ++cell) {
      const Leaf& leaf = forest_->leaf(cell);
      const Degrees k = layout(cell).degrees[c];
      for (int node = 0; node < node_count_of(k); ++node) {
        const std::complex<double> factor =
            factors.at(mesh, leaf, lattice_point(leaf, k, node % (k[0] + 1), node / (k[0] + 1)));
        if (is_one(factor)) continue;
        const int slot = layout(cell).first_nodes[c] + node;
        const Index first = cell_unknowns(cell)[slot];
        const Index last = cell_unknowns(cell)[slot + (count - 1) * node_count_of(k)];
        if (factor == 0.) {
          fixed[first] = fixed[last] = true;
          continue;
        }
        if (factor.imag() != 0 && fixed[first] != fixed[last]) {
          throw InputError(
              "one component of a vector is given where a turned periodic side ends, so the data "
              "do "
              "not turn with the side. Give both components, or dot(u, normal)");
        }
        periodic_nodes_[{cell, slot}] = {{factor.real(), factor.imag()},
                                         count == 2 ? node_count_of(k) : 0};
      }
    }
  }
}

Point Space::at_unknowns(Index cell, int slot, Point direction) const {
  const auto node = periodic_nodes_.find({cell, slot});
  if (node == periodic_nodes_.end()) return direction;
  return turned_by({node->second.factor.x, -node->second.factor.y}, direction);
}

void Space::constrain_periodic(Uses& uses) {
  std::map<std::tuple<double, double, bool>, int> rules;
  for (const auto& [place, node] : periodic_nodes_) {
    const auto [rule, is_new] = rules.try_emplace({node.factor.x, node.factor.y, node.step > 0});
    if (is_new) {
      DenseMatrix sign(1, 1);
      sign(0, 0) = node.factor.x;
      rule->second = constraints_.add_rule(node.step > 0 ? rotation_rule(node.factor)
                                                         : ConstraintRule{sign, sign});
    }
    uses.push_back({place.first, rule->second, place.second, std::max(node.step, 1)});
  }
}

}  // namespace pudwr::detail
