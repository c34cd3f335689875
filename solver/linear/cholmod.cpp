#include "solver/linear/cholmod.hpp"

#include <cholmod.h>

#include <algorithm>

#include "mesh/platform/blas_threads.hpp"
#include "pudwr/libraries.hpp"
#include "pudwr/timing.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {
namespace {

struct CholmodSession {
  CholmodSession() {
    cholmod_l_start(&common);
    common.print = 0;
    common.final_ll = 1;  // use LL^T, since LDL^T would accept an indefinite matrix
    common.quick_return_if_not_posdef = 1;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_AMD;
  }
  ~CholmodSession() {
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
  }
  CholmodSession(const CholmodSession&) = delete;
  CholmodSession& operator=(const CholmodSession&) = delete;

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY) throw std::bad_alloc();
    if (common.status == CHOLMOD_NOT_POSDEF) {
      throw Breakdown("the Jacobian is not positive definite");
    }
    if (common.status < 0) {
      throw ComputationError("CHOLMOD failed with status " + std::to_string(common.status));
    }
  }

  cholmod_common common{};
  cholmod_factor* factor = nullptr;
};

/// The sparsity pattern of a matrix. CHOLMOD reads the rows as columns.
struct CholmodPattern {
  explicit CholmodPattern(const auto& matrix)
      : starts(matrix.row_start.begin(), matrix.row_start.end()),
        indices(matrix.columns.begin(), matrix.columns.end()) {
    view.nrow = matrix.column_count;
    view.ncol = matrix.row_count();
    view.nzmax = indices.size();
    view.p = starts.data();
    view.i = indices.data();
    view.itype = CHOLMOD_LONG;
    view.xtype = CHOLMOD_PATTERN;
    view.dtype = CHOLMOD_DOUBLE;
    view.packed = 1;
  }

  Buffer<SuiteSparse_long> starts;
  Buffer<SuiteSparse_long> indices;
  cholmod_sparse view{};
};

}  // namespace

struct Cholmod::Workspace : CholmodSession {};

Cholmod::Cholmod() : workspace_(std::make_shared<Workspace>()) {}

void Cholmod::factorise(const SparseMatrix& matrix) {
  const Phase phase("CHOLMOD");
  const SerialLibraries serial;
  CholmodSession& session = *workspace_;
  CholmodPattern pattern(matrix);
  cholmod_sparse& view = pattern.view;
  view.x = const_cast<double*>(matrix.values.data());
  view.xtype = CHOLMOD_REAL;
  view.stype = view.sorted = 1;  // symmetric, so CHOLMOD reads only one triangle
  if (session.factor == nullptr) session.factor = cholmod_l_analyze(&view, &session.common);
  session.check();
  cholmod_l_factorize(&view, session.factor, &session.common);
  session.check();
}

Vector Cholmod::solve(ConstView b) const {
  const SerialLibraries serial;
  CholmodSession& session = *workspace_;
  Vector x(b.begin(), b.end());
  cholmod_dense view{};
  view.nrow = view.nzmax = view.d = x.size();
  view.ncol = 1;
  view.x = x.data();
  view.xtype = CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  cholmod_dense* solution = cholmod_l_solve(CHOLMOD_A, session.factor, &view, &session.common);
  session.check();
  std::copy_n(static_cast<const double*>(solution->x), x.size(), x.begin());
  cholmod_l_free_dense(&solution, &session.common);
  return x;
}

// Given an unsymmetric pattern A, CHOLMOD orders A A^T, which is the graph of the cliques.
std::vector<Index> fill_reducing_order(const CompressedRows<float>& cliques) {
  Buffer<SuiteSparse_long> order(cliques.column_count);
  if (order.empty()) return {};
  const SerialLibraries serial;
  CholmodSession session;
  CholmodPattern pattern(cliques);
  cholmod_l_amd(&pattern.view, nullptr, 0, order.data(), &session.common);
  session.check();
  return {order.begin(), order.end()};
}

}  // namespace pudwr::detail

std::string pudwr::suitesparse_version() {
  std::array<int, 3> version{};
  SuiteSparse_version(version.data());
  return "SuiteSparse " + std::to_string(version[0]) + "." + std::to_string(version[1]) + "." +
         std::to_string(version[2]);
}
