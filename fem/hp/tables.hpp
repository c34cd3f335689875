// One-dimensional Gauss rules and shape functions, and their tensor-product application on a cell.
#pragma once

#include "fem/element.hpp"
#include "fem/gauss.hpp"

namespace pudwr::detail {

using core::basis_derivatives;
using core::basis_values;
using core::DenseMatrix;
using core::element_nodes;
using core::gauss_lobatto_points;
using core::gauss_rule;
using core::lagrange_derivatives;
using core::lagrange_values;
using core::max_element_degree;
using core::QuadratureRule;

inline constexpr int max_table_columns = 64;

/// Maps points from [0, 1] into its lower (`half` = 0) or upper (1) half.
std::vector<double> in_half(int half, std::vector<double> points);

/// out(p, q) = sum over i, j of along_x(p, i) along_y(q, j) in(i, j), first indices fastest.
void apply_tables(const DenseMatrix& along_x, const DenseMatrix& along_y, const double* in,
                  double* out);

}  // namespace pudwr::detail
