#include "solver/umfpack.hpp"

#include <umfpack.h>

#include <string>

#include "solver/nonlinear_system.hpp"

namespace pudwr::core {
namespace {

std::array<double, UMFPACK_CONTROL> umfpack_settings() {
  std::array<double, UMFPACK_CONTROL> control{};
  umfpack_dl_defaults(control.data());
  control[UMFPACK_IRSTEP] = 0;  // no iterative refinement, so a solve needs only the factors
  control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;  // the pattern always is
  return control;
}

void check_status(SuiteSparse_long status) {
  if (status == UMFPACK_ERROR_out_of_memory) throw std::bad_alloc();
  if (status == UMFPACK_WARNING_singular_matrix) throw Breakdown("the Jacobian is singular");
  if (status < 0) throw ComputationError("UMFPACK failed with status " + std::to_string(status));
}

}  // namespace

Umfpack::~Umfpack() {
  umfpack_dl_free_numeric(&numeric_);
  umfpack_dl_free_symbolic(&symbolic_);
}

void Umfpack::factorise(std::span<const std::int64_t> row_start, std::span<const Index> columns,
                        ConstView values) {
  const auto n = std::ssize(row_start) - 1;
  if (n == 0) return;  // on a very coarse mesh, every node may lie on the boundary
  umfpack_dl_free_numeric(&numeric_);
  const std::vector<SuiteSparse_long> starts(row_start.begin(), row_start.end());
  const std::vector<SuiteSparse_long> indices(columns.begin(), columns.end());
  if (symbolic_ == nullptr) {
    check_status(umfpack_dl_symbolic(n, n, starts.data(), indices.data(), values.data(), &symbolic_,
                                     umfpack_settings().data(), nullptr));
  }
  const auto status = umfpack_dl_numeric(starts.data(), indices.data(), values.data(), symbolic_,
                                         &numeric_, umfpack_settings().data(), nullptr);
  if (status == UMFPACK_WARNING_singular_matrix) umfpack_dl_free_numeric(&numeric_);
  check_status(status);
}

// UMFPACK reads our rows as columns, so what it has factorised is the transpose.
Vector Umfpack::solve(ConstView b, bool transpose) const {
  Vector x(b.size());
  if (b.empty()) return x;
  check_status(umfpack_dl_solve(transpose ? UMFPACK_A : UMFPACK_At, nullptr, nullptr, nullptr,
                                x.data(), b.data(), numeric_, umfpack_settings().data(), nullptr));
  return x;
}

}  // namespace pudwr::core
