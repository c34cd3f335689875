#include "fem/assembly.hpp"

#include <algorithm>
#include <set>

#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "fem/quadrature_point.hpp"

namespace pudwr::detail {
namespace {

/// Two free unknowns have an entry if some cell holds both. All entries are zero.
SparseMatrix sparsity_pattern(const Space& space) {
  std::vector<std::set<Index>> rows(space.free_count());
  for (Index cell = 0; cell < space.forest().cell_count(); ++cell) {
    for (const Index row : space.cell_unknowns(cell)) {
      for (const Index column : space.cell_unknowns(cell)) {
        if (row < space.free_count() && column < space.free_count()) rows[row].insert(column);
      }
    }
  }
  SparseMatrix matrix;
  matrix.column_count = space.free_count();
  for (const std::set<Index>& columns : rows) {
    matrix.columns.insert(matrix.columns.end(), columns.begin(), columns.end());
    matrix.row_start.push_back(std::ssize(matrix.columns));
  }
  matrix.values.assign(matrix.columns.size(), 0);
  return matrix;
}

/// Here hanging nodes enter the matrix: K becomes H^T K H, so that their rows and columns go to the
/// unknowns of the edge they hang on. Those of Dirichlet unknowns are left out.
void add_cell_matrix(const Space& space, Index cell, Table local, SparseMatrix& matrix) {
  space.constraints().on_matrix(cell, local.entries.data(), local.rows);
  const std::span<const Index> unknowns = space.cell_unknowns(cell);
  for (int i = 0; i < local.rows; ++i) {
    for (int j = 0; j < local.columns; ++j) {
      if (unknowns[i] >= space.free_count() || unknowns[j] >= space.free_count()) continue;
      const std::span<const Index> columns = matrix.columns_of(unknowns[i]);
      const auto place = std::ranges::lower_bound(columns, unknowns[j]) - columns.begin();
      matrix.values[matrix.row_start[unknowns[i]] + place] += local(i, j);
    }
  }
}

}  // namespace

Vector PlainAssembly::integrate_by_cell(const Form& form, const Arguments& arguments) {
  Vector by_cell(forest_->cell_count());
  for (const auto& [measure, integrand] : form.terms()) {
    for (const auto& points : quadrature_points(*forest_, measure, gauss_points_)) {
      for (const QuadraturePoint& point : points) {
        by_cell[point.cell] += point.weight * point.value_of(integrand, arguments);
      }
    }
  }
  return by_cell;
}

// An integrand is linear in the test function: a sum of factors times v, dv/dx and dv/dy.
Vector PlainAssembly::assemble_vector(const Form& form, const Space& space,
                                      const Arguments& arguments) const {
  Vector global(space.size());
  for (const auto& [measure, integrand] : form.terms()) {
    const auto points = quadrature_points(*forest_, measure, gauss_points_);
    for (const Symbol test : symbols_in(integrand, Role::test)) {
      const Scalar factor = partial_derivative(integrand, Scalar(test));
      for (Index cell = 0; cell < forest_->cell_count(); ++cell) {
        Vector local(space.layout(cell).size());
        for (const QuadraturePoint& point : points[cell]) {
          const double weight = point.weight * point.value_of(factor, arguments);
          const Vector phi = point.basis(space, test);
          for (std::size_t i = 0; i < local.size(); ++i) local[i] += weight * phi[i];
        }
        space.scatter(cell, local.data(), global);  // a hanging node's entry goes to its edge
      }
    }
  }
  return global;
}

// Its derivative is a sum of couplings, such as coefficient * dv/dx * dw/dy.
SparseMatrix PlainAssembly::assemble_jacobian(const Form& residual, const Space& space,
                                              const Arguments& arguments) const {
  SparseMatrix matrix = sparsity_pattern(space);
  for (const auto& [measure, integrand] : residual.terms()) {
    const auto points = quadrature_points(*forest_, measure, gauss_points_);
    for (const auto& [test, trial, coefficient] : couplings_of(integrand)) {
      for (Index cell = 0; cell < forest_->cell_count(); ++cell) {
        const int n = space.layout(cell).size();
        Table local(n, n);
        for (const QuadraturePoint& point : points[cell]) {
          const double weight = point.weight * point.value_of(coefficient, arguments);
          const Vector phi = point.basis(space, test);
          const Vector psi = point.basis(space, trial);
          for (int i = 0; i < n; ++i) {
            for (int j = 0; j < n; ++j) local(i, j) += weight * phi[i] * psi[j];
          }
        }
        add_cell_matrix(space, cell, std::move(local), matrix);
      }
    }
  }
  return matrix;
}

Assembly::Vectors PlainAssembly::prepare(const std::vector<Form>& forms,
                                         const std::vector<Form>& cell_forms,
                                         const Space& test_space) {
  return [this, forms, cell_forms, &test_space](const Arguments& arguments) {
    std::vector<Vector> results;
    for (const Form& form : forms) results.push_back(assemble_vector(form, test_space, arguments));
    for (const Form& form : cell_forms) results.push_back(integrate_by_cell(form, arguments));
    return results;
  };
}

}  // namespace pudwr::detail
