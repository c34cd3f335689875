// The shifted matrices A - sigma M of a symmetric eigenproblem a(u, v) = lambda m(u, v). By
// Sylvester's law of inertia, their negative pivots count the eigenvalues below sigma.
//
// A mode is stored as a finite element function, with its eigenvalue in one extra global DoF.
#pragma once

#include "fem/kernel/cell_matrix_builder.hpp"
#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// The order of magnitude of the low eigenvalues, estimated by the Rayleigh quotient of a smooth
/// function.
double typical_eigenvalue_of(const DiscreteEquation& system, const Eigenproblem& problem);
/// The magnitude of an eigenvalue, or `typical` if the eigenvalue is zero up to round-off.
double scale_of_eigenvalue(double eigenvalue, double typical);

class SymmetricPencil {
 public:
  /// Both arguments must outlive this object.
  SymmetricPencil(DiscreteEquation& system, const Eigenproblem& problem);

  const Space& space() const { return space_; }
  double eigenvalue_of(const Vector& mode) const { return mode[eigenvalue_dof_]; }
  double typical_eigenvalue() const { return typical_; }

  /// Whether the stiffness form a or the mass form m is indefinite. Only the positive eigenvalues
  /// are then counted.
  bool is_indefinite();
  /// The number of eigenvalues below sigma. This may replace the factorisation from shift_to().
  int count_below(double sigma);

  void shift_to(double sigma);
  /// Solves with A - sigma M, for the most recent shift sigma.
  Vector solve(const Vector& load) const;
  Vector times_stiffness(const Vector& u) const { return product(stiffness_, u); }
  Vector times_mass(const Vector& u) const { return product(mass_, u); }

  /// Scales u so that m(u, u) = 1, stores its Rayleigh quotient as its eigenvalue, and returns its
  /// residual. Throws NoSolution unless m(u, u) is positive.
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
  int uncounted_ = 0;  // the number of negative pivots at sigma = 0, for an indefinite problem
};

}  // namespace pudwr::detail
