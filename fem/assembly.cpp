#include "fem/assembly.hpp"

#include "fem/element.hpp"

namespace pudwr::core {
namespace {

/// Calls visit(row, column, i, j, weight) for each place in the global matrix that entry (i, j) of
/// a cell's matrix goes to. This is C^T K C: the row and the column of a hanging DoF go, with its
/// weights, to the DoFs that it depends on. Those of a Dirichlet DoF go nowhere.
void for_each_destination(const Space& space, Index cell, const auto& visit) {
  const Constraints& constraints = space.constraints();
  const std::span<const Index> dofs = space.dofs_of(cell);
  for (int i = 0; i < std::ssize(dofs); ++i) {
    for (int j = 0; j < std::ssize(dofs); ++j) {
      for (const WeightedDof& row : constraints.terms_of(dofs[i])) {
        for (const WeightedDof& column : constraints.terms_of(dofs[j])) {
          if (!constraints.is_free(row.dof) || !constraints.is_free(column.dof)) continue;
          visit(row.dof, column.dof, i, j, row.weight * column.weight);
        }
      }
    }
  }
}

/// K(i, j) = A'(u)(phi_j, phi_i) on one cell.
DenseMatrix cell_matrix(const Equation& equation, const FeFunction& u, const CellValues& values) {
  const int n = u.space().dofs_per_cell();
  DenseMatrix matrix(n, n);
  for (int q = 0; q < values.point_count(); ++q) {
    const Jet u_q = values.function(q, u.coefficients());
    for (int j = 0; j < n; ++j) {
      const Integrand derivative =
          equation.derivative_at(values.position(q), u_q, values.shape(q, j));
      for (int i = 0; i < n; ++i) matrix(i, j) += derivative(values.shape(q, i)) * values.dx(q);
    }
  }
  return matrix;
}

}  // namespace

Vector assemble_residual(const Equation& equation, const FeFunction& u) {
  const Space& space = u.space();
  Vector residual(space.dof_count());
  CellValues values(space);
  for (Index cell = 0; cell < space.mesh().cell_count(); ++cell) {
    values.move_to(cell);
    for (int q = 0; q < values.point_count(); ++q) {
      const Integrand integrand =
          equation.at(values.position(q), values.function(q, u.coefficients()));
      for (int i = 0; i < space.dofs_per_cell(); ++i) {
        residual[space.dofs_of(cell)[i]] += integrand(values.shape(q, i)) * values.dx(q);
      }
    }
  }
  return space.constraints().condense(residual);
}

void assemble_jacobian(const Equation& equation, const FeFunction& u, SparseMatrix& matrix) {
  const Space& space = u.space();
  std::ranges::fill(matrix.values, 0);
  CellValues values(space);
  for (Index cell = 0; cell < space.mesh().cell_count(); ++cell) {
    values.move_to(cell);
    const DenseMatrix local = cell_matrix(equation, u, values);
    for_each_destination(space, cell, [&](Index row, Index column, int i, int j, double weight) {
      matrix.add(row, column, weight * local(i, j));
    });
  }
  for (Index dof = 0; dof < space.dof_count(); ++dof) {
    if (!space.constraints().is_free(dof)) matrix.add(dof, dof, 1);
  }
}

SparseMatrix sparsity_pattern(const Space& space) {
  std::vector<std::vector<Index>> rows;
  for (Index dof = 0; dof < space.dof_count(); ++dof) rows.push_back({dof});
  for (Index cell = 0; cell < space.mesh().cell_count(); ++cell) {
    for_each_destination(space, cell, [&](Index row, Index column, int, int, double) {
      rows[row].push_back(column);
    });
  }
  SparseMatrix matrix;
  matrix.column_count = space.dof_count();
  for (std::vector<Index>& row : rows) {
    std::sort(row.begin(), row.end());
    matrix.columns.insert(matrix.columns.end(), row.begin(), std::unique(row.begin(), row.end()));
    matrix.row_start.push_back(std::ssize(matrix.columns));
  }
  matrix.values.resize(matrix.columns.size());
  return matrix;
}

}  // namespace pudwr::core
