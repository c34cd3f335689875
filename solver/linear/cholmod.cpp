// Cholesky factorisation by CHOLMOD's 64-bit interface.
#include <cholmod.h>

#include <algorithm>

#include "pudwr/timing.hpp"
#include "solver/linear/libraries.hpp"
#include "solver/linear/solvers.hpp"

namespace pudwr::detail {
namespace {

class Cholmod : public LinearSolver {
 public:
  Cholmod() {
    cholmod_l_start(&common_);
    common_.print = 0;
    common_.final_ll = 1;  // an LDL^T factorisation would pass indefinite matrices without pivoting
    common_.quick_return_if_not_posdef = 1;
    common_.nmethods = 1;
    common_.method[0].ordering = CHOLMOD_AMD;
  }
  ~Cholmod() override {
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;

  void set_matrix(const SparseMatrix& matrix) override {
    const Phase phase("CHOLMOD");
    const SerialLibraries serial;
    Buffer<SuiteSparse_long> starts(matrix.row_start.begin(), matrix.row_start.end());
    Buffer<SuiteSparse_long> indices(matrix.columns.begin(), matrix.columns.end());
    cholmod_sparse view{};
    view.nrow = view.ncol = matrix.row_count();
    view.nzmax = indices.size();
    view.p = starts.data();
    view.i = indices.data();
    view.x = const_cast<double*>(matrix.values.data());
    view.stype = 1;  // read one triangle
    view.itype = CHOLMOD_LONG;
    view.xtype = CHOLMOD_REAL;
    view.dtype = CHOLMOD_DOUBLE;
    view.sorted = view.packed = 1;
    if (factor_ == nullptr) factor_ = cholmod_l_analyze(&view, &common_);
    check();
    cholmod_l_factorize(&view, factor_, &common_);
    check();
  }

  Vector solve(ConstView b, bool /*transpose*/, double /*tolerance*/) override {
    const SerialLibraries serial;
    Vector x(b.begin(), b.end());
    cholmod_dense view{};
    view.nrow = view.nzmax = view.d = x.size();
    view.ncol = 1;
    view.x = x.data();
    view.xtype = CHOLMOD_REAL;
    view.dtype = CHOLMOD_DOUBLE;
    cholmod_dense* solution = cholmod_l_solve(CHOLMOD_A, factor_, &view, &common_);
    check();
    std::copy_n(static_cast<const double*>(solution->x), x.size(), x.begin());
    cholmod_l_free_dense(&solution, &common_);
    return x;
  }

 private:
  void check() const {
    if (common_.status == CHOLMOD_OUT_OF_MEMORY) throw std::bad_alloc();
    if (common_.status == CHOLMOD_NOT_POSDEF) {
      throw Breakdown("the Jacobian is not positive definite");
    }
    if (common_.status < 0) {
      throw ComputationError("CHOLMOD failed with status " + std::to_string(common_.status));
    }
  }

  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
};

}  // namespace

std::vector<Index> fill_reducing_order(const CompressedRows<float>& cliques) {
  const SerialLibraries serial;
  Buffer<SuiteSparse_long> starts(cliques.row_start.begin(), cliques.row_start.end());
  Buffer<SuiteSparse_long> indices(cliques.columns.begin(), cliques.columns.end());
  Buffer<SuiteSparse_long> order(cliques.column_count);
  if (order.empty()) return {};
  cholmod_sparse view{};  // unsymmetric, so CHOLMOD orders the product with its transpose
  view.nrow = cliques.column_count;
  view.ncol = cliques.row_count();
  view.nzmax = indices.size();
  view.p = starts.data();
  view.i = indices.data();
  view.itype = CHOLMOD_LONG;
  view.xtype = CHOLMOD_PATTERN;
  view.packed = 1;
  cholmod_common common{};
  cholmod_l_start(&common);
  common.print = 0;
  const bool succeeded = cholmod_l_amd(&view, nullptr, 0, order.data(), &common) != 0;
  cholmod_l_finish(&common);
  if (!succeeded) throw std::bad_alloc();
  return {order.begin(), order.end()};
}

std::unique_ptr<LinearSolver> make_cholmod() { return std::make_unique<Cholmod>(); }

}  // namespace pudwr::detail
