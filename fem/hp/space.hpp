// A continuous hp finite element space with several components. Each component has a base degree,
// to which each cell adds an extra degree in each direction. An edge has the lowest degree of its
// cells.
//
// Constrained nodes have no unknowns: see constraints.hpp. Dirichlet unknowns are numbered last, so
// the free unknowns are the first free_count() entries of a vector.
#pragma once

#include <map>
#include <memory>
#include <utility>

#include "fem/hp/constraints.hpp"
#include "fem/hp/measure.hpp"
#include "mesh/support/buffer.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

struct ComponentSpace {
  /// Constrains the component, on a part of the mesh, to equal the global constant that is
  /// component `number`.
  struct Tie {
    Measure part;
    int number;
  };

  int degree = 1;  // degree 0 means one constant for the whole domain
  std::vector<Measure> fixed{};
  std::vector<Tie> ties{};
  /// Sides on which the vector formed by this component and the next has a given normal component.
  std::vector<Index> slip_sides{};
  Measure support{};  // the component has free unknowns only on this part of the mesh
  int field = 0;      // components of one field have the same physical unit
  bool takes_extra_degree = true;
  bool is_discontinuous =
      false;  // only for coefficients; no equation is solved for such a component
  /// For the first component of a field, the field's number of components: 1 or 2. It decides how
  /// the field transforms at periodic sides. It is 0 for a vector's second component, and for
  /// auxiliary functions, which are not transformed.
  int components_of_field = 0;

  int degree_with(int extra) const {
    return degree + (degree > 0 && takes_extra_degree ? extra : 0);
  }
  bool is_held() const { return !fixed.empty() || !slip_sides.empty(); }
};

/// The space of the hat functions: Q1 on every cell, ignoring extra degrees.
ComponentSpace hat_component();

/// The degrees of a cell's components, and each one's first local node. Nodes are numbered
/// component by component.
struct Layout {
  std::vector<Degrees> degrees;
  std::vector<int> first_nodes{0};

  int size() const { return first_nodes.back(); }
};

/// A node on a slip wall. Its unknowns are the vector's normal and tangential components. At a
/// corner, where two conditions meet, they are the x and y components, and both are fixed.
struct SlipNode {
  std::array<Index, 2> unknowns;
  std::array<bool, 2> has_data;  // for each component, whether it has ordinary Dirichlet data
  Point normal;
  bool is_corner = false;
};

class Space {
 public:
  Space(std::shared_ptr<const Forest> forest, std::vector<ComponentSpace> components);

  const Forest& forest() const { return *forest_; }
  const std::shared_ptr<const Forest>& shared_forest() const { return forest_; }
  const std::vector<ComponentSpace>& components() const { return components_; }
  int component_count() const { return static_cast<int>(components_.size()); }
  int field_count() const { return components_.back().field + 1; }
  bool has_global_unknown() const;
  /// Whether all cells have the same degrees.
  bool is_uniform() const { return layouts_.size() == 1; }

  Index size() const { return size_; }
  Index free_count() const { return free_count_; }
  /// The number of DoFs that is reported to the user: all nodes, including boundary and hanging
  /// nodes. If the cells' degrees differ, constrained nodes are not counted.
  std::int64_t node_count() const;
  /// The component that each unknown belongs to.
  const std::vector<std::uint8_t>& component_of_unknowns() const { return component_of_; }
  /// The index of the single unknown of a component of degree 0.
  Index global_unknown(int component) const {
    return cell_unknowns(0)[layout(0).first_nodes[component]];
  }
  const std::vector<SlipNode>& slip_nodes() const { return slip_nodes_; }
  /// Rotates a direction at a vector's local DoF back to the periodic side that owns the unknowns.
  /// Away from rotated periodic sides, the direction is unchanged.
  Point at_unknowns(Index cell, int slot, Point direction) const;

  const Layout& layout_for(Degrees extra) const {
    return layouts_[is_uniform() ? 0 : extra[0] + (forest_->max_extra_degree() + 1) * extra[1]];
  }
  const Layout& layout(Index cell) const {
    return is_uniform() ? layouts_[0] : layout_for(forest_->extra_degrees(cell));
  }
  int most_nodes() const { return layouts_.back().size(); }
  /// The offset of a cell's local DoFs among those of all cells.
  std::size_t first_local_dof(Index cell) const {
    return is_uniform() ? std::size_t{1} * cell * layouts_[0].size() : first_slots_[cell];
  }
  std::span<const Index> cell_unknowns(Index cell) const {
    return {unknowns_.data() + first_local_dof(cell), unknowns_.data() + first_local_dof(cell + 1)};
  }
  const Constraints& constraints() const { return constraints_; }

  /// Writes the function's values at the cell's nodes to `local`, `stride` apart.
  void gather(Index cell, ConstView function, double* local, int stride = 1) const {
    double* next = local;
    for (const Index unknown : cell_unknowns(cell)) {
      *std::exchange(next, next + stride) = function[unknown];
    }
    if (constraints_.affect(cell)) constraints_.local_dofs_to_nodes(cell, local, stride);
  }

  /// The transpose of gather: adds a local vector, which it overwrites, to a global one.
  void scatter(Index cell, double* local, std::span<double> global, int stride = 1) const {
    if (constraints_.affect(cell)) constraints_.transposed(cell, local, stride);
    for (const Index unknown : cell_unknowns(cell)) {
      global[unknown] += *std::exchange(local, local + stride);
    }
  }

  /// The inverse of gather: sets the unknowns that this cell's nodal values determine, and
  /// overwrites `local`. If `slots` lists local DoFs, only their unknowns are set.
  void assign(Index cell, double* local, std::span<double> function,
              std::span<const int> slots = {}) const;

  /// Calls `visit` with the cell and the local DoF of each node of a component on a measure.
  template <class Visit>
  void for_each_slot(const Measure& measure, int component, Visit visit) const {
    for (const auto& [cell, part] : pieces_of(measure, *forest_)) {
      const Layout& nodes = layout(cell);
      for (const int node : nodes_on(measure.kind, part, nodes.degrees[component])) {
        visit(cell, nodes.first_nodes[component] + node);
      }
    }
  }

 private:
  using Uses = std::vector<Constraints::Use>;

  void make_layouts();
  void number_unknowns(const std::vector<std::uint8_t>& edge_extras);
  void constrain_edges(const std::vector<std::uint8_t>& edge_extras, Uses& uses);
  std::vector<bool> find_fixed_unknowns() const;
  // The next two functions are defined in conditions/periodic.cpp.
  void find_periodic_nodes(std::vector<bool>& fixed);
  void constrain_periodic(Uses& uses);
  // The next two functions are defined in conditions/walls.cpp.
  void constrain_slip(int component, std::vector<bool>& fixed, Uses& uses);
  std::map<Index, Index> find_ties(const std::vector<bool>& fixed) const;
  void renumber(const std::vector<bool>& fixed);

  std::shared_ptr<const Forest> forest_;
  std::vector<ComponentSpace> components_;
  std::vector<Layout> layouts_;  // one for each pair of extra degrees
  std::vector<std::size_t> first_slots_;
  Buffer<Index> unknowns_;
  std::vector<std::uint8_t> component_of_;
  Constraints constraints_;
  std::vector<SlipNode> slip_nodes_;
  /// A local DoF on a periodic side, whose value is `factor` times its unknown. A vector is treated
  /// as a complex number.
  struct PeriodicNode {
    Point factor;
    int step;  // the offset to the local DoF of a vector's second component; 0 for a scalar
  };
  std::map<std::pair<Index, int>, PeriodicNode> periodic_nodes_;  // by cell and local DoF
  Index size_ = 0;
  Index free_count_ = 0;
};

}  // namespace pudwr::detail
