// The Jacobian of a form, with the list of linear solvers that suit it.
#pragma once

#include <deque>

#include "pudwr/solver.hpp"
#include "solver/linear/frontal.hpp"
#include "solver/linear/solver_list.hpp"

namespace pudwr::detail {

enum class Method {
  block_triangular,
  cell_multigrid,
  sparse_multigrid,
  single_precision_frontal,
  frontal,
  cholmod,
  umfpack
};

/// The linear solvers that suit a space, the best first. Throws InputError if the user's choice
/// `solver` cannot handle this problem.
std::deque<Method> methods_for(const Space& space, bool symmetric, Solver solver);

/// An estimate of the peak memory of solves on this space, with the automatic choice of a solver.
double bytes_for_solves(const Space& space, bool symmetric);

class Jacobian : public SolverList {
 public:
  Jacobian(LinearisedForm form, const std::deque<Method>& methods);
  Jacobian(Integrator& integrator, const Form& residual, const Space& space, bool symmetric,
           Solver solver)
      : Jacobian({integrator, residual, space, symmetric}, methods_for(space, symmetric, solver)) {}
  Jacobian(const Jacobian&) = delete;

  /// The number of negative eigenvalues of the Jacobian. It must be symmetric, and solve() must
  /// have been called with it.
  Index count_negative_eigenvalues();

 private:
  std::unique_ptr<LinearSolver> make_solver(Method method);
  const std::shared_ptr<const EliminationTree>& tree();

  LinearisedForm form_;
  std::shared_ptr<const EliminationTree> tree_;
};

}  // namespace pudwr::detail
