#include "solver/linear/cell_multigrid.hpp"

#include <algorithm>

#include "fem/kernel/restriction.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

/// The l1-Jacobi method, whose diagonal holds the absolute row sums, converges for weights below 2.
constexpr double jacobi_weight = 1.8;
/// The approximate relative error of a solution computed with a single-precision matrix.
constexpr double single_precision_accuracy = 2e-8;

std::unique_ptr<const Space> q1_subspace_of(const Space& space) {
  ComponentSpace component = space.components()[0];
  component.degree = 1;
  component.takes_extra_degree = false;
  return std::make_unique<Space>(space.shared_forest(), std::vector{component});
}

}  // namespace

CellMultigrid::CellMultigrid(const LinearisedForm& form)
    : CellMultigrid(form, q1_subspace_of(form.space)) {}

CellMultigrid::CellMultigrid(const LinearisedForm& form, std::unique_ptr<const Space> q1)
    : Multigrid(*q1, form.space.size()),
      space_(form.space),
      q1_(std::move(q1)),
      assembler_(form.integrator, form.residual, space_, true),
      q1_assembler_(form.integrator, form.residual, *q1_, true),
      matrix_(form.integrator.patches({}).front(), space_),
      product_(form.integrator, form.residual.derivative(Role::adjoint), space_),
      transfer_(embedding(*q1_, space_)),
      sweeps_(std::max(1, space_.components()[0].degree - 1)) {}

void CellMultigrid::assemble_matrix(const Arguments& arguments) {
  arguments_ = arguments;
  assembler_.assemble_single_precision(arguments, matrix_);
  note_new_matrix();
}

DenseMatrix CellMultigrid::compute_blocks() const {
  DenseMatrix block(1, 1);
  block(0, 0) = max_norm(matrix_.diagonal());
  return block;
}

// The Q1 matrix is assembled directly. It uses the same Gauss rule, so it equals the Galerkin
// product R A P.
void CellMultigrid::set_up() {
  const ConstView diagonal = matrix_.diagonal().first(space_.free_count());
  if (!std::ranges::all_of(diagonal, [](double entry) { return entry > 0; })) {
    throw Breakdown("the Jacobian is not positive definite");
  }
  if (q1_->free_count() > 0) cycle_.set_matrix(q1_assembler_.assemble(arguments_));
}

void CellMultigrid::multiply(ConstView x, std::span<double> y) {
  const double* diagonal = matrix_.diagonal().data();
  parallel_blocks(space_.free_count(), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t i = first; i < last; ++i) y[i] = diagonal[i] * x[i];
  });
  matrix_.add_off_diagonal(1, x.data(), y.data());
}

template <class Next>
void CellMultigrid::step(ConstView b, std::span<double> x, Next next) {
  const double* diagonal = matrix_.diagonal().data();
  parallel_blocks(space_.free_count(), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t i = first; i < last; ++i) x[i] = next(i);
    for (std::int64_t i = first; i < last; ++i) work_[i] = b[i] - diagonal[i] * x[i];
  });
  matrix_.add_off_diagonal(-1, x.data(), work_.data());
}

void CellMultigrid::precondition(ConstView b, std::span<double> x) {
  const double* sizes = matrix_.row_sizes().data();
  const auto relaxed = [&](std::int64_t i) { return x[i] + jacobi_weight * work_[i] / sizes[i]; };
  step(b, x, [&](std::int64_t i) { return jacobi_weight * b[i] / sizes[i]; });
  for (int sweep = 1; sweep < sweeps_; ++sweep) step(b, x, relaxed);
  if (q1_->free_count() > 0) {
    transfer_.restriction.multiply(work_, transfer_.coarse_b);
    cycle_.apply(transfer_.coarse_b, transfer_.coarse_x);
    transfer_.add_correction(x.data(), x.data());
  }
  step(b, x, [&](std::int64_t i) { return x[i]; });
  for (int sweep = 1; sweep < sweeps_; ++sweep) step(b, x, relaxed);
  parallel_blocks(space_.free_count(), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t i = first; i < last; ++i) x[i] = relaxed(i);
  });
}

Vector CellMultigrid::solve(ConstView b, bool /*transpose*/, double tolerance) {
  work_.resize(space_.size());
  std::fill(work_.begin() + space_.free_count(), work_.end(), 0);
  Vector x = iterate(b, std::max(tolerance, single_precision_accuracy));
  if (tolerance < single_precision_accuracy) {
    add_scaled(
        x, 1,
        iterate(residual(b, x, false), std::max(tolerance / single_precision_accuracy, 1e-6)));
  }
  work_ = Buffer<double>();  // frees the memory for the solver of the other space
  return x;
}

Vector CellMultigrid::residual(ConstView b, ConstView x, bool /*transpose*/) const {
  Vector direction(space_.size());
  std::ranges::copy(x.first(space_.free_count()), direction.begin());
  Arguments arguments = arguments_;
  arguments.push_back({Role::adjoint, &space_, direction});
  Vector r = product_.assemble(arguments);
  r.resize(space_.free_count());
  std::ranges::transform(b.first(r.size()), r, r.begin(), std::minus());
  return r;
}

}  // namespace pudwr::detail
