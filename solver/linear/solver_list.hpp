// Linear solvers that are tried in order. One that breaks down is replaced by the next, for all
// later matrices too.
#pragma once

#include <deque>

#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {

class SolverList {
 public:
  /// Called when the solver is first needed. Any but the last may decline by returning null.
  using Factory = std::function<std::unique_ptr<LinearSolver>()>;

  void add(Factory factory) { untried_.push_back(std::move(factory)); }

  /// These five are as in LinearSolver.
  void assemble(Arguments arguments);
  Vector solve(ConstView b, bool transpose, double tolerance);
  Vector residual(ConstView b, ConstView x, bool transpose = false) const {
    return solver_->residual(b, x, transpose);
  }
  const DenseMatrix& blocks() const { return solver_->blocks(); }
  bool is_definite() const { return solver_->is_definite(); }

  bool is_assembled() const { return solver_ != nullptr; }

 protected:
  std::unique_ptr<LinearSolver> solver_;
  Arguments arguments_;

 private:
  std::deque<Factory> untried_;
};

}  // namespace pudwr::detail
