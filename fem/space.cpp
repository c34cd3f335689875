#include "fem/space.hpp"

#include <algorithm>

#include "fem/support/parallel.hpp"
#include "mesh/point_location.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

int half_of_side(std::uint8_t hanging, int side) {
  return hanging >> (4 + direction_of_side(side)) & 1;
}

/// Hands out the numbers of one component in the order in which the cells first need them, so that
/// neighbours in the mesh are neighbours in memory.
class Numbering {
 public:
  Numbering(const Forest& forest, int degree, Index& count)
      : forest_(forest),
        degree_(degree),
        count_(count),
        of_vertex_(forest.vertex_count(), no_index),
        of_edge_(degree > 1 ? forest.edge_count() : 0, no_index) {}

  void number_cell(const Leaf& leaf, Index* unknowns) {
    const int k = degree_;
    if (k == 0) {
      unknowns[0] = take(of_vertex_[0], 1);
      return;
    }
    const std::array<Index, 4> vertices = forest_.governing_vertices(leaf);
    for (int corner = 0; corner < 4; ++corner) {
      unknowns[node_on_side(k, corner % 2, corner / 2 * k)] = take(of_vertex_[vertices[corner]], 1);
    }
    for (int side = 0; side < 4 && k > 1; ++side) {
      const DirectedEdge edge = forest_.governing_edge(leaf, side);
      const Index first = take(of_edge_[edge.edge], k - 1);
      for (int i = 1; i < k; ++i) {
        unknowns[node_on_side(k, side, edge.reversed ? k - i : i)] = first + i - 1;
      }
    }
    for (int j = 1; j < k; ++j) {
      for (int i = 1; i < k; ++i) unknowns[i + (k + 1) * j] = count_++;
    }
  }

 private:
  Index take(Index& first, int how_many) {
    if (first == no_index) first = std::exchange(count_, count_ + how_many);
    return first;
  }

  const Forest& forest_;
  int degree_;
  Index& count_;
  std::vector<Index> of_vertex_;
  std::vector<Index> of_edge_;
};

}  // namespace

Space::Space(std::shared_ptr<const Forest> forest, std::vector<ComponentSpace> components)
    : forest_(std::move(forest)), components_(std::move(components)) {
  for (const ComponentSpace& component : components_) {
    const int k = component.degree;
    first_node_.push_back(first_node_.back() + (k + 1) * (k + 1));
    edge_to_half_.push_back({basis_values(k, in_half(0, element_nodes(k))),
                             basis_values(k, in_half(1, element_nodes(k)))});
  }
  number_unknowns();
  move_fixed_unknowns_last();
}

void Space::number_unknowns() {
  const std::size_t nodes = forest_->leaves().size() * nodes_per_cell();
  if (nodes > INT32_MAX) {
    throw ComputationError("the mesh has too many nodes to number them in 32 bits");
  }
  unknowns_.resize(nodes);
  hanging_.reserve(forest_->cell_count());
  std::vector<Numbering> numberings;
  for (const ComponentSpace& component : components_) {
    numberings.emplace_back(*forest_, component.degree, size_);
  }
  Index* cell = unknowns_.data();
  for (const Leaf& leaf : forest_->leaves()) {
    for (int c = 0; c < component_count(); ++c) {
      numberings[c].number_cell(leaf, cell + first_node(c));
    }
    cell += nodes_per_cell();
    const int halves = leaf.half(2) << 4 | leaf.half(0) << 5;
    hanging_.push_back(leaf.hanging_sides == 0 ? 0 : leaf.hanging_sides | halves);
  }
}

void Space::move_fixed_unknowns_last() {
  std::vector<bool> fixed(size_);
  for (int c = 0; c < component_count(); ++c) {
    for (const Index side : components_[c].fixed_sides) {
      for (const Index cell : cells_along(*forest_, side)) {
        for (int i = 0; i <= degree(c); ++i) {
          const int node = node_on_side(degree(c), side % 4, i);
          fixed[cell_unknowns(cell)[first_node(c) + node]] = true;
        }
      }
    }
  }
  free_count_ = static_cast<Index>(std::count(fixed.begin(), fixed.end(), false));
  if (free_count_ == size_) return;
  Buffer<Index> renumbered(size_);
  Index next_free = 0;
  Index next_fixed = free_count_;
  for (Index i = 0; i < size_; ++i) renumbered[i] = fixed[i] ? next_fixed++ : next_free++;
  parallel_blocks(std::ssize(unknowns_), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t i = first; i < last; ++i) unknowns_[i] = renumbered[unknowns_[i]];
  });
}

bool Space::has_global_unknown() const {
  return std::ranges::count(components_, 0, &ComponentSpace::degree) > 0;
}

std::int64_t Space::node_count() const {
  std::int64_t count = size_;
  for (const ComponentSpace& component : components_) {
    const std::int64_t per_hanging_edge = 2 * component.degree - 1;
    count += component.degree == 0 ? -1 : per_hanging_edge * forest_->hanging_node_count();
  }
  return count;
}

std::vector<int> Space::component_of_unknowns() const {
  std::vector<int> components(size_);
  for (Index cell = 0; cell < forest_->cell_count(); ++cell) {
    for (int c = 0; c < component_count(); ++c) {
      for (int node = first_node(c); node < first_node(c + 1); ++node) {
        components[cell_unknowns(cell)[node]] = c;
      }
    }
  }
  return components;
}

void Space::interpolate_hanging(Index cell, double* local, int stride, bool transposed) const {
  for (int side = 0; side < 4; ++side) {
    if ((hanging_[cell] >> side & 1) == 0) continue;
    for (int c = 0; c < component_count(); ++c) {
      const int k = degree(c);
      const Table& to_half = edge_to_half_[c][half_of_side(hanging_[cell], side)];
      double* first = local + stride * (first_node(c) + node_on_side(k, side, 0));
      const int step = stride * (side < 2 ? k + 1 : 1);
      std::array<double, max_element_degree + 1> old{};
      for (int i = 0; i <= k; ++i) old[i] = first[i * step];
      for (int i = 0; i <= k; ++i) {
        double sum = 0;
        for (int j = 0; j <= k; ++j) sum += (transposed ? to_half(j, i) : to_half(i, j)) * old[j];
        first[i * step] = sum;
      }
    }
  }
}

bool Space::is_hanging(Index cell, int component, int node) const {
  const int k = degree(component);
  for (int side = 0; side < 4 && hanging_[cell] != 0 && k > 0; ++side) {
    const int along = side < 2 ? node / (k + 1) : node % (k + 1);
    const bool is_end_of_coarse_edge = along == k * half_of_side(hanging_[cell], side);
    if ((hanging_[cell] >> side & 1) != 0 && node == node_on_side(k, side, along) &&
        !is_end_of_coarse_edge) {
      return true;
    }
  }
  return false;
}

}  // namespace pudwr::detail
