// The residual vector and the Jacobian matrix of an equation, with the constraints applied.
#pragma once

#include "fem/equation.hpp"
#include "fem/function.hpp"
#include "fem/sparse_matrix.hpp"

namespace pudwr::core {

/// Entry i is A(u)(phi_i) for a free DoF, and 0 for a constrained one.
Vector assemble_residual(const Equation& equation, const FeFunction& u);

/// A matrix of zeros, with room for all entries of a Jacobian in this space.
SparseMatrix sparsity_pattern(const Space& space);

/// Entry (i, j) becomes A'(u)(phi_j, phi_i) for free DoFs. A constrained DoF has only a 1 on the
/// diagonal. The matrix must have the space's sparsity pattern.
void assemble_jacobian(const Equation& equation, const FeFunction& u, SparseMatrix& matrix);

}  // namespace pudwr::core
