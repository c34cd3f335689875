// LU factorisation by UMFPACK's 64-bit interface. It reads our rows as columns, so it factorises
// the transpose.
#include <umfpack.h>

#include <array>

#include "pudwr/timing.hpp"
#include "solver/linear/libraries.hpp"
#include "solver/linear_solver.hpp"

namespace pudwr::detail {
namespace {

class Umfpack : public LinearSolver {
 public:
  Umfpack() {
    umfpack_dl_defaults(control_.data());
    control_[UMFPACK_IRSTEP] = 0;  // the caller refines, in the units of each field
    control_[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;  // the pattern always is
  }
  ~Umfpack() override {
    umfpack_dl_free_numeric(&numeric_);
    umfpack_dl_free_symbolic(&symbolic_);
  }
  Umfpack(const Umfpack&) = delete;
  Umfpack& operator=(const Umfpack&) = delete;

  void set_matrix(const SparseMatrix& matrix) override {
    matrix_ = &matrix;
    factorise();
  }

  Vector solve(ConstView b, bool transpose, double /*tolerance*/) override {
    const Phase phase("UMFPACK substitution");
    Vector x(b.size());
    check(umfpack_dl_solve(transpose ? UMFPACK_A : UMFPACK_At, nullptr, nullptr, nullptr, x.data(),
                           b.data(), numeric_, control_.data(), nullptr));
    return x;
  }

 private:
  static void check(SuiteSparse_long status) {
    if (status == UMFPACK_ERROR_out_of_memory) throw std::bad_alloc();
    if (status == UMFPACK_WARNING_singular_matrix) throw Breakdown("the Jacobian is singular");
    if (status < 0) throw ComputationError("UMFPACK failed with status " + std::to_string(status));
  }

  void factorise() {
    const Phase phase("UMFPACK factorisation");
    const SerialLibraries serial;
    umfpack_dl_free_numeric(&numeric_);
    const Buffer<SuiteSparse_long> starts(matrix_->row_start.begin(), matrix_->row_start.end());
    const Buffer<SuiteSparse_long> indices(matrix_->columns.begin(), matrix_->columns.end());
    const double* values = matrix_->values.data();
    if (symbolic_ == nullptr) {
      const Index n = matrix_->row_count();
      check(umfpack_dl_symbolic(n, n, starts.data(), indices.data(), values, &symbolic_,
                                control_.data(), nullptr));
    }
    const auto status = umfpack_dl_numeric(starts.data(), indices.data(), values, symbolic_,
                                           &numeric_, control_.data(), nullptr);
    if (status == UMFPACK_WARNING_singular_matrix) umfpack_dl_free_numeric(&numeric_);
    check(status);
  }

  std::array<double, UMFPACK_CONTROL> control_{};
  const SparseMatrix* matrix_ = nullptr;
  void* symbolic_ = nullptr;
  void* numeric_ = nullptr;
};

}  // namespace

std::unique_ptr<LinearSolver> make_umfpack() { return std::make_unique<Umfpack>(); }

}  // namespace pudwr::detail
