// The nonlinear system of one slab, for Newton's method. Its residual and Jacobian are sums of the
// stationary ones over the Gauss points in time.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/time/instant.hpp"
#include "dwr/time/slab_solver.hpp"
#include "dwr/time/slab_space.hpp"
#include "fem/kernel/vector_assembler.hpp"
#include "solver/safeguards/newton_options.hpp"
#include "solver/safeguards/scaled_system.hpp"

namespace pudwr::detail {

/// A transient problem on one mesh, with the spatially constant "clock" function that passes the
/// time to its forms (see instant.hpp).
class TimedProblem : public DiscreteProblem {
 public:
  TimedProblem(const InstantProblem& instant_problem, const std::shared_ptr<const Forest>& forest,
               const Quadrature& quadrature, double start,
               const DiscreteProblem* coarser = nullptr);

  /// Sets the time and the quadrature weight that the forms read. Also resets the goal's
  /// derivatives to zero, so call set_slopes afterwards.
  void set_clock(const Step& step, const Instant& instant);
  /// The terms of dt(H(u)) v on this step. The first slab omits the term with the value before the
  /// jump, since its forms already contain the initial value.
  std::span<const StorageTerm> storage_terms(const SlabSpace& space, const Step& step) const {
    const std::span terms(space.storage_terms());
    return terms.first(
        stated.stored().terms().empty() ? 0 : terms.size() - (step.start == start_ ? 1 : 0));
  }
  double now() const { return clock_[0]; }
  void set_slopes(int first, const Vector& slopes);

  const InstantProblem& stated;

 private:
  double start_;
  Space clock_space_;
  Vector clock_;
};

class SlabSystem : public ScaledSystem {
 public:
  SlabSystem(TimedProblem& timed, const SlabSpace& space, int richest);

  /// Solves the slab, starting from u, whose member `before` must be set. Returns the number of
  /// Newton steps, or nothing on failure.
  std::optional<int> solve(const Step& step, double tolerance, SlabFunction& u);
  /// Why the last solve failed.
  const std::string& failure() const { return failure_; }

  /// Solves the adjoint problem on a slab. `slopes` are the goal's derivatives at each instant. On
  /// entry, `carried` is the right-hand side that the later slabs contribute at this slab's end; on
  /// return, it is this slab's contribution to the previous slab.
  SlabFunction solve_adjoint(const Step& step, const SlabFunction& u,
                             const std::vector<Vector>& slopes, double adjoint_tolerance,
                             Vector& carried);

  Vector residual(ConstView u) override;
  void linearise(ConstView u) override;
  Vector solve_linearised(ConstView b, double tolerance) override;
  void adopt_units(ConstView u, ConstView update) override;
  bool has_energy() const override { return false; }
  bool is_linear() const override { return is_linear_; }

 private:
  void set_dirichlet_data(SlabFunction& u) const;
  void assemble(const SlabFunction& u);
  NewtonReport solve_from(Vector& whole, double tolerance);

  TimedProblem& timed_;
  const SlabSpace& space_;
  int richest_;
  Copies slab_;
  bool is_linear_;
  bool has_kinks_;
  VectorAssembler residual_;
  VectorAssembler adjoint_residual_;
  VectorAssembler stored_;
  VectorAssembler stored_adjoint_;
  SlabMatrix matrix_;
  SlabSolver solver_{matrix_, slab_};

  Step step_{};
  Vector before_;
  Vector linearised_at_;
  std::string failure_;
};

}  // namespace pudwr::detail
