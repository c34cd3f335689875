#include "solver/linear/solver_list.hpp"

#include "pudwr/timing.hpp"

namespace pudwr::detail {

void SolverList::assemble(Arguments arguments) {
  const Phase phase("Jacobian");
  for (; !solver_; untried_.pop_front()) solver_ = untried_.front()();
  arguments_ = std::move(arguments);
  solver_->assemble(arguments_);
}

Vector SolverList::solve(ConstView b, bool transpose, double tolerance) {
  if (b.empty()) return {};
  try {
    return solver_->solve(b, transpose, tolerance);
  } catch (const Breakdown&) {
    if (untried_.empty()) throw;
  }
  solver_.reset();
  assemble(arguments_);
  return solve(b, transpose, tolerance);
}

}  // namespace pudwr::detail
