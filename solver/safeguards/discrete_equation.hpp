// An equation on one finite element space: its residual, Jacobian and linear solver.
#pragma once

#include "fem/form/equation.hpp"
#include "fem/kernel/vector_assembler.hpp"
#include "solver/linear/jacobian.hpp"
#include "solver/safeguards/scaled_system.hpp"

namespace pudwr::detail {

class DiscreteEquation : public ScaledSystem {
 public:
  /// `known` supplies the functions, other than the unknown, that occur in the residual. All
  /// arguments must outlive this object.
  DiscreteEquation(const Equation& equation, Integrator& integrator, const Space& space,
                   Solver solver, Arguments known = {});

  Vector residual(ConstView u) override;
  void linearise(ConstView u) override;
  Vector solve_linearised(ConstView b, double tolerance) override;
  void adopt_units(ConstView u, ConstView update) override;
  bool has_energy() const override { return equation_.symmetric; }
  bool is_linear() const override { return equation_.linear; }

  /// Improves z as a solution of F'(u)^T z = b, reducing the residual by the factor `tolerance`.
  void solve_adjoint(Vector b, double tolerance, Vector& z);

  /// The typical magnitude of each field of u. The last Jacobian supplies one for a field that is
  /// near zero, from its coupling to the other fields.
  Vector scales_of(ConstView u) const;

  const Equation& equation() const { return equation_; }
  Integrator& integrator() const { return integrator_; }
  const Space& space() const { return space_; }
  Solver solver() const { return solver_; }
  Arguments arguments(ConstView u) const;
  /// The Jacobian from the last call of linearise.
  Jacobian& jacobian() { return jacobian_; }

  /// Whether pseudo-time stepping and continuation are tried if Newton's method fails. A caller
  /// that has a cheaper fallback sets this to false.
  bool persists = true;

 private:
  const Equation& equation_;
  Integrator& integrator_;
  const Space& space_;
  Solver solver_;
  Arguments known_;
  VectorAssembler residual_assembler_;
  Jacobian jacobian_;
  Vector linearised_at_;
};

}  // namespace pudwr::detail
