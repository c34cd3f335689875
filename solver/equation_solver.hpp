// The primal and the adjoint problem in one space. PlainSolver has plain assembly, Newton's method
// and UMFPACK; safeguards/tuned_solver.hpp has the rest.
#pragma once

#include <memory>

#include "fem/assembly.hpp"
#include "fem/equation.hpp"
#include "solver/linear_solver.hpp"
#include "solver/newton.hpp"

namespace pudwr::detail {

class EquationSolver {
 public:
  explicit EquationSolver(Space in_space) : space(std::make_shared<Space>(std::move(in_space))) {}
  virtual ~EquationSolver() = default;

  /// Solves A(u)(v) = 0 from the guess in u, which may be empty, and returns Newton's steps. Throws
  /// ComputationError if it finds no solution.
  virtual int solve(const NewtonOptions& options, Vector& u) = 0;
  /// After that, solves A'(u)(w, z) = b(w) from the guess in z.
  virtual void solve_adjoint(const Vector& u, const Vector& b, double tolerance, Vector& z) = 0;

  const std::shared_ptr<const Space> space;
};

class PlainSolver : public EquationSolver, private NonlinearSystem {
 public:
  PlainSolver(const Equation& equation, const PlainAssembly& assembly, int degree)
      : EquationSolver(equation.make_space(assembly.shared_forest(), degree)),
        equation_(equation),
        assembly_(assembly) {}

  int solve(const NewtonOptions& options, Vector& u) override;
  void solve_adjoint(const Vector& u, const Vector& b, double tolerance, Vector& z) override;

 private:
  Vector residual(ConstView u) override;
  void linearise(ConstView u) override;
  Vector solve_linearised(ConstView b, double tolerance) override {
    return umfpack_->solve(b, false, tolerance);
  }

  const Equation& equation_;
  const PlainAssembly& assembly_;
  SparseMatrix jacobian_;
  std::unique_ptr<LinearSolver> umfpack_ = make_umfpack();
};

}  // namespace pudwr::detail
