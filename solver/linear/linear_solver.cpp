#include "solver/linear/linear_solver.hpp"

#include "pudwr/timing.hpp"
#include "solver/linear/libraries.hpp"
#include "solver/umfpack.hpp"

namespace pudwr::detail {
namespace {

/// The core's UMFPACK, timed and kept on one thread.
class UmfpackSolver : public LinearSolver {
 public:
  void set_matrix(const SparseMatrix& matrix) override {
    const Phase phase("UMFPACK factorisation");
    const SerialLibraries serial;
    factors_.factorise(matrix);
  }

  Vector solve(ConstView b, bool transpose, double /*tolerance*/) override {
    const Phase phase("UMFPACK substitution");
    return factors_.solve(b, transpose);
  }

 private:
  core::Umfpack factors_;
};

}  // namespace

std::unique_ptr<LinearSolver> make_umfpack() { return std::make_unique<UmfpackSolver>(); }

}  // namespace pudwr::detail
