// A continuous finite element space with several components, each of its own degree.
//
// Hanging nodes have no unknowns. On a hanging side a cell lists the unknowns of the neighbour's
// whole edge instead of its own nodes, and interpolates them to its half. With one hanging node
// per edge, those are never constrained themselves. Dirichlet unknowns are numbered last, so the
// free part of a vector is its beginning.
#pragma once

#include <memory>
#include <utility>

#include "fem/element.hpp"
#include "fem/support/buffer.hpp"
#include "fem/vector.hpp"
#include "mesh/forest.hpp"

namespace pudwr::detail {

struct ComponentSpace {
  int degree = 1;                    // 0 is one number for the whole domain
  std::vector<Index> fixed_sides{};  // of the coarse mesh
};

class Space {
 public:
  Space(std::shared_ptr<const Forest> forest, std::vector<ComponentSpace> components);

  const Forest& forest() const { return *forest_; }
  const std::shared_ptr<const Forest>& shared_forest() const { return forest_; }
  const std::vector<ComponentSpace>& components() const { return components_; }
  int component_count() const { return static_cast<int>(components_.size()); }
  int degree(int component) const { return components_[component].degree; }
  bool has_global_unknown() const;

  Index size() const { return size_; }
  Index free_count() const { return free_count_; }
  /// As the paper counts unknowns: every node, on the boundary and hanging too.
  std::int64_t node_count() const;
  /// The component that each unknown belongs to.
  std::vector<int> component_of_unknowns() const;

  /// A cell's nodes are numbered component by component.
  int first_node(int component) const { return first_node_[component]; }
  int nodes_per_cell() const { return first_node_.back(); }
  std::span<const Index> cell_unknowns(Index cell) const {
    return std::span(unknowns_).subspan(std::size_t{1} * cell * nodes_per_cell(), nodes_per_cell());
  }

  /// The function's values at the cell's nodes, written `stride` apart.
  void gather(Index cell, ConstView function, double* local, int stride = 1) const {
    double* next = local;
    for (const Index unknown : cell_unknowns(cell)) {
      *std::exchange(next, next + stride) = function[unknown];
    }
    if (hanging_[cell] != 0) interpolate_hanging(cell, local, stride, false);
  }
  /// The transpose of gather: adds a local vector, which it overwrites, to a global one.
  void scatter(Index cell, double* local, std::span<double> global, int stride = 1) const {
    if (hanging_[cell] != 0) interpolate_hanging(cell, local, stride, true);
    for (const Index unknown : cell_unknowns(cell)) {
      global[unknown] += *std::exchange(local, local + stride);
    }
  }
  /// The hanging-node constraints: from the values of cell_unknowns to those at the cell's nodes.
  void interpolate_hanging(Index cell, double* local, int stride, bool transposed) const;
  bool has_hanging_side(Index cell) const { return hanging_[cell] != 0; }
  /// Whether the node is constrained, so that cell_unknowns names another node in its place.
  bool is_hanging(Index cell, int component, int node) const;

 private:
  void number_unknowns();
  void move_fixed_unknowns_last();

  std::shared_ptr<const Forest> forest_;
  std::vector<ComponentSpace> components_;
  std::vector<int> first_node_{0};
  std::vector<std::array<Table, 2>> edge_to_half_;  // by component
  Buffer<Index> unknowns_;
  std::vector<std::uint8_t> hanging_;  // Leaf::hanging_sides, then the halves along x and y
  Index size_ = 0;
  Index free_count_ = 0;
};

}  // namespace pudwr::detail
