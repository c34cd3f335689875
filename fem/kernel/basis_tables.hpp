// Tables and rules that the core lacks: cached bases, Gauss-Radau points, and the Legendre
// polynomials used to judge smoothness and to fit non-smooth data.
#pragma once

#include "fem/hp/tables.hpp"

namespace pudwr::detail {

/// Entry (q, i) is the Legendre polynomial i at point q, normalised on [0, 1].
DenseMatrix legendre_values(int degree, std::span<const double> points);
void legendre_values(double point, std::span<double> values);
/// The matrix from an element's nodal values to its Legendre coefficients.
const DenseMatrix& nodes_to_legendre(int degree);

/// Derivative 0, 1 or 2 of the basis. Tables for whole quadrature rules are cached.
DenseMatrix basis_table(int degree, int derivative, const std::vector<double>& points);

/// Row (i, j) holds the products of test function i and trial function j at the points.
DenseMatrix pair_products(const DenseMatrix& test, const DenseMatrix& trial);

/// The n Gauss-Radau points that include 1.
std::vector<double> gauss_radau_points(int n);

}  // namespace pudwr::detail
