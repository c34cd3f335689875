#include "fem/hp/space.hpp"

#include <algorithm>

#include "mesh/support/parallel.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// Each edge's extra degree: the lowest among its cells, including those that hang on it.
std::vector<std::uint8_t> extra_degrees_of_edges(const Forest& forest) {
  if (forest.max_extra_degree() == 0) return {};
  std::vector<std::uint8_t> extras(forest.edge_count(), UINT8_MAX);
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    for (int side = 0; side < 4; ++side) {
      std::uint8_t& extra = extras[forest.governing_edge(forest.leaf(cell), side).edge];
      extra = std::min<int>(extra, forest.extra_degrees(cell)[direction_of_side(side)]);
    }
  }
  return extras;
}

int degree_on_edge(const ComponentSpace& component, const std::vector<std::uint8_t>& extras,
                   Index edge) {
  return component.degree_with(extras.empty() ? 0 : extras[edge]);
}

/// Numbers the unknowns of one component in the order in which the cells first use them, so that
/// neighbours in the mesh are close in memory.
class Numbering {
 public:
  Numbering(const Forest& forest, const ComponentSpace& component,
            const std::vector<std::uint8_t>& edge_extras, Index& count)
      : forest_(forest),
        component_(component),
        edge_extras_(edge_extras),
        count_(count),
        of_vertex_(forest.vertex_count(), no_index),
        of_edge_(component.degree > 1 || !edge_extras.empty() ? forest.edge_count() : 0, no_index) {
  }

  void number_cell(const Leaf& leaf, Degrees k, Index* unknowns) {
    if (k[0] == 0) {
      unknowns[0] = take(of_vertex_[0], 1);
      return;
    }
    if (component_.is_discontinuous) {
      for (int node = 0; node < node_count_of(k); ++node) unknowns[node] = count_++;
      return;
    }
    const std::array<Index, 4> vertices = forest_.governing_vertices(leaf);
    for (int corner = 0; corner < 4; ++corner) {
      unknowns[node_on_side(k, corner % 2, corner / 2 * k[1])] =
          take(of_vertex_[vertices[corner]], 1);
    }
    for (int side = 0; side < 4; ++side) {
      const int last = k[direction_of_side(side)];
      if (last == 1) continue;
      const DirectedEdge edge = forest_.governing_edge(leaf, side);
      const int q = degree_on_edge(component_, edge_extras_, edge.edge);
      const Index first = take(of_edge_[edge.edge], q - 1);
      for (int i = 1; i < last; ++i) {
        unknowns[node_on_side(k, side, i)] =
            i < q ? first + (edge.reversed ? q - i : i) - 1 : unknowns[node_on_side(k, side, last)];
      }
    }
    for (int j = 1; j < k[1]; ++j) {
      for (int i = 1; i < k[0]; ++i) unknowns[i + (k[0] + 1) * j] = count_++;
    }
  }

 private:
  Index take(Index& first, int how_many) {
    if (first == no_index) first = std::exchange(count_, count_ + how_many);
    return first;
  }

  const Forest& forest_;
  const ComponentSpace& component_;
  const std::vector<std::uint8_t>& edge_extras_;
  Index& count_;
  std::vector<Index> of_vertex_;
  std::vector<Index> of_edge_;
};

}  // namespace

ComponentSpace hat_component() {
  ComponentSpace hats;
  hats.takes_extra_degree = false;
  return hats;
}

Space::Space(std::shared_ptr<const Forest> forest, std::vector<ComponentSpace> components)
    : forest_(std::move(forest)), components_(std::move(components)) {
  make_layouts();
  const std::vector<std::uint8_t> edge_extras = extra_degrees_of_edges(*forest_);
  number_unknowns(edge_extras);
  std::vector<bool> fixed = find_fixed_unknowns();
  // The order matters: hanging nodes are interpolated from values that the rotations at slip walls
  // and periodic sides must have converted first.
  Uses uses;
  find_periodic_nodes(fixed);
  for (int c = 0; c < component_count(); ++c) constrain_slip(c, fixed, uses);
  constrain_periodic(uses);
  constrain_edges(edge_extras, uses);
  constraints_.set_uses(std::move(uses), forest_->cell_count());
  renumber(fixed);
}

void Space::make_layouts() {
  const bool varies = std::ranges::any_of(components_, &ComponentSpace::takes_extra_degree);
  const int count = varies ? forest_->max_extra_degree() + 1 : 1;
  for (int extra = 0; extra < count * count; ++extra) {
    Layout& nodes = layouts_.emplace_back();
    for (const ComponentSpace& component : components_) {
      const Degrees k{component.degree_with(extra % count), component.degree_with(extra / count)};
      nodes.degrees.push_back(k);
      nodes.first_nodes.push_back(nodes.size() + node_count_of(k));
    }
  }
  if (is_uniform()) return;
  first_slots_.push_back(0);
  for (Index cell = 0; cell < forest_->cell_count(); ++cell) {
    first_slots_.push_back(first_slots_.back() + layout(cell).size());
  }
}

void Space::number_unknowns(const std::vector<std::uint8_t>& edge_extras) {
  const std::size_t slots = first_local_dof(forest_->cell_count());
  if (slots > INT32_MAX) {
    throw ComputationError("the mesh has too many nodes to number them in 32 bits");
  }
  unknowns_.resize(slots);
  std::vector<Numbering> numberings;
  for (const ComponentSpace& component : components_) {
    numberings.emplace_back(*forest_, component, edge_extras, size_);
  }
  for (Index cell = 0; cell < forest_->cell_count(); ++cell) {
    const Layout& nodes = layout(cell);
    for (int c = 0; c < component_count(); ++c) {
      numberings[c].number_cell(forest_->leaf(cell), nodes.degrees[c],
                                &unknowns_[first_local_dof(cell) + nodes.first_nodes[c]]);
      if (component_count() > 1) component_of_.resize(size_, c);
    }
  }
  component_of_.resize(size_);
}

void Space::constrain_edges(const std::vector<std::uint8_t>& edge_extras, Uses& uses) {
  std::map<std::array<int, 3>, int> rules;
  for (Index cell = 0; cell < forest_->cell_count(); ++cell) {
    const Leaf& leaf = forest_->leaf(cell);
    if (leaf.hanging_sides == 0 && is_uniform()) continue;
    const Layout& nodes = layout(cell);
    // Two passes over the four sides: first the hanging sides, then those on an edge of lower
    // degree.
    for (int turn = 0; turn < 8; ++turn) {
      const int side = turn % 4;
      if (leaf.hangs(side) != (turn < 4)) continue;
      const Index edge = forest_->governing_edge(leaf, side).edge;
      for (int c = 0; c < component_count(); ++c) {
        const int k = nodes.degrees[c][direction_of_side(side)];
        const int q = degree_on_edge(components_[c], edge_extras, edge);
        if (k == 0 || components_[c].is_discontinuous || (q == k && !leaf.hangs(side))) continue;
        const int half = leaf.hangs(side) ? leaf.half(side) : whole_edge;
        const auto [rule, is_new] = rules.try_emplace({k, q, half});
        if (is_new) rule->second = constraints_.add_rule(edge_rule(k, q, half));
        uses.push_back({cell, rule->second,
                        nodes.first_nodes[c] + node_on_side(nodes.degrees[c], side, 0),
                        side < 2 ? nodes.degrees[c][0] + 1 : 1});
      }
    }
  }
}

std::vector<bool> Space::find_fixed_unknowns() const {
  std::vector<bool> fixed(size_);
  for (int c = 0; c < component_count(); ++c) {
    const auto mark = [&](const Measure& part, bool value) {
      for_each_slot(part, c,
                    [&](Index cell, int slot) { fixed[cell_unknowns(cell)[slot]] = value; });
    };
    if (components_[c].support != Measure{}) {
      mark({}, true);
      mark(components_[c].support, false);
    }
    for (const Measure& part : components_[c].fixed) mark(part, true);
  }
  return fixed;
}

// Merges tied DoFs into one, and numbers Dirichlet DoFs last.
void Space::renumber(const std::vector<bool>& fixed) {
  const std::map<Index, Index> tied_to = find_ties(fixed);
  Buffer<Index> renumbered(size_, 0);
  for (const auto& tie : tied_to) renumbered[tie.first] = no_index;
  const auto tie_count = static_cast<Index>(tied_to.size());
  free_count_ = static_cast<Index>(std::count(fixed.begin(), fixed.end(), false)) - tie_count;
  std::vector<std::uint8_t> components(size_ - tie_count);
  Index next_free = 0;
  Index next_fixed = free_count_;
  for (Index i = 0; i < size_; ++i) {
    if (renumbered[i] == no_index) continue;
    renumbered[i] = fixed[i] ? next_fixed++ : next_free++;
    components[renumbered[i]] = component_of_[i];
  }
  for (const auto& [unknown, number] : tied_to) renumbered[unknown] = renumbered[number];
  size_ -= tie_count;
  component_of_ = std::move(components);
  parallel_blocks(std::ssize(unknowns_), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t i = first; i < last; ++i) unknowns_[i] = renumbered[unknowns_[i]];
  });
  for (SlipNode& node : slip_nodes_) {
    for (Index& unknown : node.unknowns) unknown = renumbered[unknown];
  }
}

bool Space::has_global_unknown() const {
  return std::ranges::count(components_, 0, &ComponentSpace::degree) > 0;
}

std::int64_t Space::node_count() const {
  std::int64_t count = size_;
  for (const ComponentSpace& component : components_) {
    const std::int64_t per_hanging_edge = is_uniform() ? 2 * component.degree - 1 : 0;
    count += component.degree == 0 ? -1 : per_hanging_edge * forest_->hanging_node_count();
  }
  return count;
}

void Space::assign(Index cell, double* local, std::span<double> function,
                   std::span<const int> slots) const {
  const std::span<const Index> unknowns = cell_unknowns(cell);
  thread_local std::vector<char> is_constrained;
  is_constrained.assign(unknowns.size(), 0);
  if (constraints_.affect(cell)) {
    constraints_.nodes_to_local_dofs(cell, local);
    constraints_.for_each_constrained_dof(cell, [&](int slot) { is_constrained[slot] = 1; });
  }
  for (int i = 0; i < (slots.empty() ? std::ssize(unknowns) : std::ssize(slots)); ++i) {
    const int slot = slots.empty() ? i : slots[i];
    if (is_constrained[slot] == 0) function[unknowns[slot]] = local[slot];
  }
}

}  // namespace pudwr::detail
