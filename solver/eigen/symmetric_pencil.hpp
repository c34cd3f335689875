// The matrices a - sigma m of a symmetric eigenproblem. By Sylvester's law of inertia, their
// negative pivots count the eigenvalues below sigma.
//
// A mode is a function of the system's space, and holds its eigenvalue in the eigenvalue's own DoF.
#pragma once

#include "fem/kernel/cell_matrix_builder.hpp"
#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// The size of the low eigenvalues: the Rayleigh quotient of a smooth function.
double typical_eigenvalue_of(const DiscreteEquation& system, const Eigenproblem& problem);
/// The size of an eigenvalue, or the typical one if it is zero up to round-off.
double scale_of_eigenvalue(double eigenvalue, double typical);

class SymmetricPencil {
 public:
  /// Both must outlive it.
  SymmetricPencil(DiscreteEquation& system, const Eigenproblem& problem);

  const Space& space() const { return space_; }
  double eigenvalue_of(const Vector& mode) const { return mode[eigenvalue_dof_]; }
  double typical_eigenvalue() const { return typical_; }

  /// Whether a or m has both signs. Only the positive eigenvalues are then counted.
  bool is_indefinite();
  /// The number of eigenvalues below sigma. It changes the shift.
  int count_below(double sigma);

  void shift_to(double sigma);
  /// Applies the inverse of a - sigma m, for the last shift.
  Vector solve(const Vector& load) const;
  Vector times_stiffness(const Vector& u) const { return product(stiffness_, u); }
  Vector times_mass(const Vector& u) const { return product(mass_, u); }

  /// Scales u to m(u, u) = 1, sets its Rayleigh quotient, and returns its residual. Throws
  /// NoSolution unless m(u, u) is positive.
  Vector normalise(Vector& u) const;

  int factorisations = 0;

 private:
  Vector product(const VectorAssembler& form, const Vector& u) const;
  Frontal<double>::Cells shifted_cells(double sigma);

  const Space& space_;
  Index eigenvalue_dof_;
  double typical_;
  Space shift_space_;
  VectorAssembler stiffness_;
  VectorAssembler mass_;
  CellAssembler assembler_;
  Frontal<double> factors_;
  std::optional<bool> is_indefinite_;
  int uncounted_ = 0;  // the negative pivots at sigma = 0, if it is indefinite
};

}  // namespace pudwr::detail
