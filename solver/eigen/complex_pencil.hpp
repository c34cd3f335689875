// The matrices a - sigma m of any eigenproblem, on complex vectors. A real problem's stay real.
#pragma once

#include "fem/kernel/cell_matrix_builder.hpp"
#include "fem/statement/eigenvalue.hpp"
#include "solver/linear/arnoldi.hpp"
#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// Returns the length that it had.
double normalise(ComplexVector& x);

class ComplexPencil {
 public:
  /// All must outlive it.
  ComplexPencil(DiscreteEquation& system, const Eigenproblem& problem);

  bool is_complex() const { return eigenvalue_[1] != no_index; }
  /// The free DoFs of a function of the system's space, without the eigenvalue.
  ComplexVector mode_in(const Vector& u) const;
  Complex eigenvalue_in(const Vector& u) const {
    return {u[eigenvalue_[0]], is_complex() ? u[eigenvalue_[1]] : 0};
  }
  Vector function_of(const ComplexVector& mode, Complex eigenvalue = 0) const;
  ComplexVector random_vector(unsigned seed) const;

  /// a x and m x; or with their conjugate transposes.
  std::array<ComplexVector, 2> products(const ComplexVector& x, bool is_adjoint = false) const;
  void shift_to(Complex sigma);
  ComplexVector solve(const ComplexVector& b, bool is_adjoint = false) const;

  int factorisations = 0;

 private:
  const Space& space_;
  std::vector<std::array<Index, 2>> parts_;  // the unknowns of each entry
  std::array<Index, 2> eigenvalue_{no_index, no_index};
  Space clock_;
  std::array<VectorAssembler, 2> products_;
  CellAssembler assembler_;
  Frontal<double> factorisation_;
};

}  // namespace pudwr::detail
