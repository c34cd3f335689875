#include "fem/hp/constraints.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace pudwr::detail {
namespace {

/// Multiplies the strided vector at `first` by the matrix or its transpose, in place. A `Size`
/// known at compile time lets the loops unroll; 0 means any size.
template <int Size>
void apply_table(const DenseMatrix& table, bool transposed, double* first, int step) {
  const int size = Size > 0 ? Size : table.rows;
  const int across = transposed ? 1 : size;
  const int along = transposed ? size : 1;
  std::array<double, (Size > 0 ? Size : max_element_degree + 1)> old;
  for (int i = 0; i < size; ++i) old[i] = first[i * step];
  for (int i = 0; i < size; ++i) {
    double sum = 0;
    for (int j = 0; j < size; ++j) sum += table.entries[i * across + j * along] * old[j];
    first[i * step] = sum;
  }
}

inline void apply_in_place(const DenseMatrix& table, bool transposed, double* first, int step) {
  if (table.rows == 2) return apply_table<2>(table, transposed, first, step);
  if (table.rows == 3) return apply_table<3>(table, transposed, first, step);
  apply_table<0>(table, transposed, first, step);
}

}  // namespace

ConstraintRule edge_rule(int degree, int edge_degree, int half) {
  const std::vector<double>& nodes = element_nodes(degree);
  const auto slot_of = [&](int edge_node) { return edge_node == edge_degree ? degree : edge_node; };
  const DenseMatrix values =
      basis_values(edge_degree, half == whole_edge ? nodes : in_half(half, nodes));
  ConstraintRule rule{DenseMatrix(degree + 1, degree + 1)};
  for (int i = 0; i <= degree; ++i) {
    for (int j = 0; j <= edge_degree; ++j) rule.to_nodes(i, slot_of(j)) = values(i, j);
  }
  rule.constrained_local_dofs = (2U << degree) - 1;
  if (half != whole_edge) {
    rule.constrained_local_dofs ^= 1U << half * degree;
    return rule;
  }
  const DenseMatrix back = basis_values(degree, element_nodes(edge_degree));
  rule.to_local_dofs = DenseMatrix(degree + 1, degree + 1);
  for (int j = 0; j <= edge_degree; ++j) {
    rule.constrained_local_dofs ^= 1U << slot_of(j);
    for (int i = 0; i <= degree; ++i) rule.to_local_dofs(slot_of(j), i) = back(j, i);
  }
  return rule;
}

int Constraints::add_rule(ConstraintRule rule) {
  rules_.push_back(std::move(rule));
  return static_cast<int>(rules_.size()) - 1;
}

void Constraints::set_uses(std::vector<Use> uses, Index cell_count) {
  uses_ = std::move(uses);
  if (!std::ranges::is_sorted(uses_, {}, &Use::cell)) {
    std::ranges::stable_sort(uses_, {}, &Use::cell);
  }
  starts_.assign(cell_count + 1, 0);
  for (const Use& use : uses_) ++starts_[use.cell + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

void Constraints::local_dofs_to_nodes(Index cell, double* values, int stride) const {
  for (const Use& use : uses_of(cell)) {
    apply_in_place(table_of(use), false, values + stride * use.first, stride * use.step);
  }
}

void Constraints::transposed(Index cell, double* values, int stride) const {
  const std::span<const Use> uses = uses_of(cell);
  for (auto use = uses.rbegin(); use != uses.rend(); ++use) {
    apply_in_place(table_of(*use), true, values + stride * use->first, stride * use->step);
  }
}

void Constraints::nodes_to_local_dofs(Index cell, double* values) const {
  const std::span<const Use> uses = uses_of(cell);
  for (auto use = uses.rbegin(); use != uses.rend(); ++use) {
    apply_in_place(rules_[use->rule].to_local_dofs, false, values + use->first, use->step);
  }
}

void Constraints::condense(Index cell, double* entries, int size) const {
  const std::span<const Use> uses = uses_of(cell);
  for (auto use = uses.rbegin(); use != uses.rend(); ++use) {
    const DenseMatrix& table = table_of(*use);
    for (int row = 0; row < size; ++row) {
      apply_in_place(table, true, entries + row * size + use->first, use->step);
    }
    for (int column = 0; column < size; ++column) {
      apply_in_place(table, true, entries + use->first * size + column, use->step * size);
    }
  }
}

bool Constraints::is_constrained_dof(Index cell, int slot) const {
  bool is_constrained = false;
  for_each_constrained_dof(cell,
                           [&](int other) { is_constrained = is_constrained || other == slot; });
  return is_constrained;
}

}  // namespace pudwr::detail
