// The shifted matrices A - sigma M of a general eigenproblem A x = lambda M x, acting on complex
// vectors. For a real problem, the imaginary parts stay zero.
#pragma once

#include "fem/kernel/cell_matrix_builder.hpp"
#include "fem/statement/eigenvalue.hpp"
#include "solver/linear/arnoldi.hpp"
#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// Scales x to unit Euclidean norm, and returns its previous norm.
double normalise(ComplexVector& x);

class ComplexPencil {
 public:
  /// Both arguments must outlive this object.
  ComplexPencil(DiscreteEquation& system, const Eigenproblem& problem);

  bool is_complex() const { return eigenvalue_[1] != no_index; }
  /// Extracts the eigenvector from a finite element function: its free DoFs, without the
  /// eigenvalue's DoF.
  ComplexVector mode_in(const Vector& u) const;
  Complex eigenvalue_in(const Vector& u) const {
    return {u[eigenvalue_[0]], is_complex() ? u[eigenvalue_[1]] : 0};
  }
  Vector function_of(const ComplexVector& mode, Complex eigenvalue = 0) const;
  ComplexVector random_vector(unsigned seed) const;

  /// Returns A x and M x. With `is_adjoint`, the conjugate transposes of A and M are used.
  std::array<ComplexVector, 2> products(const ComplexVector& x, bool is_adjoint = false) const;
  void shift_to(Complex sigma);
  ComplexVector solve(const ComplexVector& b, bool is_adjoint = false) const;

  int factorisations = 0;

 private:
  const Space& space_;
  // The real and the imaginary DoF of each complex entry.
  std::vector<std::array<Index, 2>> parts_;
  std::array<Index, 2> eigenvalue_{no_index, no_index};
  Space clock_;
  std::array<VectorAssembler, 2> products_;
  CellAssembler assembler_;
  Frontal<double> factorisation_;
};

}  // namespace pudwr::detail
