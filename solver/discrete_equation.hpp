// An equation on one finite element space: its residual, Jacobian and linear solver.
#pragma once

#include "fem/assembly/matrix_assembler.hpp"
#include "fem/assembly/vector_assembler.hpp"
#include "fem/equation.hpp"
#include "solver/linear/linear_solver.hpp"
#include "solver/nonlinear_system.hpp"

namespace pudwr::detail {

class DiscreteEquation : public NonlinearSystem {
 public:
  /// `known` gives the functions besides the unknown that the residual holds. All must outlive it.
  DiscreteEquation(const Equation& equation, Integrator& integrator, const Space& space,
                   Solver solver, Arguments known = {});

  Vector residual(ConstView u) override;
  void linearise(ConstView u) override;
  Vector solve_linearised(ConstView b, double tolerance) override;
  bool has_energy() const override { return equation_.symmetric; }

  /// Improves z towards the solution of F'(u)^T z = b, by the factor `tolerance`.
  void solve_adjoint(Vector b, double tolerance, Vector& z);

  const Equation& equation() const { return equation_; }
  Integrator& integrator() const { return integrator_; }
  const Space& space() const { return space_; }
  Solver solver() const { return solver_; }
  const LinearSolver& linear_solver() const { return *linear_solver_; }
  /// The matrix of the last call of linearise.
  const SparseMatrix& jacobian() const { return *jacobian_; }

 private:
  Arguments arguments(ConstView u) const;

  const Equation& equation_;
  Integrator& integrator_;
  const Space& space_;
  Solver solver_;
  Arguments known_;
  VectorAssembler residual_assembler_;
  MatrixAssembler jacobian_assembler_;
  const SparseMatrix* jacobian_ = nullptr;
  std::unique_ptr<LinearSolver> linear_solver_;
};

}  // namespace pudwr::detail
