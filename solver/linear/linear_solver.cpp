#include "solver/linear/linear_solver.hpp"

#include <deque>

namespace pudwr::detail {
namespace {

/// Goes on to the next solver, for good, when one breaks down.
class SolverChain : public LinearSolver {
 public:
  void append(std::unique_ptr<LinearSolver> solver) { solvers_.push_back(std::move(solver)); }

  void set_matrix(const SparseMatrix& matrix) override {
    matrix_ = &matrix;
    front_has_matrix_ = false;
  }

  Vector solve(ConstView b, bool transpose, double tolerance) override {
    if (b.empty()) return {};
    while (true) {
      try {
        if (!front_has_matrix_) solvers_.front()->set_matrix(*matrix_);
        front_has_matrix_ = true;
        return solvers_.front()->solve(b, transpose, tolerance);
      } catch (const Breakdown&) {
        if (solvers_.size() == 1) throw;
        solvers_.pop_front();
        front_has_matrix_ = false;
      }
    }
  }

  bool needs_definite() const override { return solvers_.front()->needs_definite(); }

 private:
  std::deque<std::unique_ptr<LinearSolver>> solvers_;
  const SparseMatrix* matrix_ = nullptr;
  bool front_has_matrix_ = false;
};

}  // namespace

std::unique_ptr<LinearSolver> make_linear_solver(Solver kind, const Space& space, bool symmetric) {
  const bool may_be_definite = symmetric && !space.has_global_unknown();
  if (!may_be_definite && (kind == Solver::cholmod || kind == Solver::multigrid)) {
    throw InputError(
        std::string(
            "cholmod and multigrid need a symmetric positive definite Jacobian, but this ") +
        (symmetric ? "one has a mean-zero constraint" : "one is not symmetric") +
        "; choose the solver auto or umfpack");
  }
  const bool automatic = kind == Solver::automatic;
  auto chain = std::make_unique<SolverChain>();
  if (kind == Solver::multigrid || (automatic && may_be_definite)) {
    chain->append(make_multigrid(space));
  }
  if (kind == Solver::cholmod || (automatic && may_be_definite)) chain->append(make_cholmod());
  if (kind == Solver::umfpack || automatic) chain->append(make_umfpack(automatic));
  return chain;
}

}  // namespace pudwr::detail
