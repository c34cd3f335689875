#include "solver/linear/jacobian.hpp"

#include <algorithm>
#include <cmath>

#include "pudwr/timing.hpp"
#include "solver/linear/hierarchy.hpp"

namespace pudwr::detail {
namespace {

/// From this degree on, the cells' interiors are most of the unknowns, and eliminating them is
/// faster than smoothing them.
constexpr int lowest_frontal_degree = 4;

/// Unequal degrees go to multigrid on so many cells, if they have so few nodes in the mean.
constexpr Index many_cells = 16'000;
constexpr int few_nodes = 20;

/// A point smoother needs about as many cycles as a cell's sides differ.
constexpr double flattest_for_multigrid = 50;

bool has_flat_cells(const Space& space) {
  return std::ranges::any_of(space.forest().coarse().cells, [](const CoarseCell& cell) {
    const auto& [a, b, c, d] = cell.map.corners();
    const double ratio = length(b + d - a - c) / length(c + d - a - b);
    return std::max(ratio, 1 / ratio) > flattest_for_multigrid;
  });
}

bool suits_cell_multigrid(const Space& space) {
  if (space.component_count() > 1 || space.free_count() <= small_enough_to_factorise) return false;
  const int degree = space.components()[0].degree;
  if (space.is_uniform()) return degree > 1 && degree < lowest_frontal_degree;
  const Index cells = space.forest().cell_count();
  return cells >= many_cells && space.first_slot(cells) <= std::size_t{few_nodes} * cells;
}

/// An old factorisation serves the next matrices while each correction is this much smaller than
/// the one before; a fresh one has failed above the second figure.
constexpr double useful_contraction = 0.1;
constexpr double failed_contraction = 0.3;
constexpr Index cheap_to_factorise = 1000;
/// Single precision pays for its trial and its further steps from so many entries in a factor.
constexpr std::size_t worth_rounding = 300'000;
constexpr double tightest_refinement = 1e-14;

DenseMatrix blocks_of(const SparseMatrix& matrix, const Space& space) {
  DenseMatrix blocks(space.field_count(), space.field_count());
  const auto field_of = [&](Index unknown) {
    return space.components()[space.component_of_unknowns()[unknown]].field;
  };
  for (Index row = 0; row < matrix.row_count(); ++row) {
    for (std::int64_t k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k) {
      double& block = blocks(field_of(row), field_of(matrix.columns[k]));
      block = std::max(block, std::abs(matrix.values[k]));
    }
  }
  return blocks;
}

}  // namespace

double bytes_for_solves(const Space& space, bool symmetric) {
  // Vectors, coefficients and numberings; and the fronts that wait while the largest is built.
  constexpr double bytes_for_a_slot = 180;
  constexpr double fronts_at_once = 3;
  const double others =
      bytes_for_a_slot * static_cast<double>(space.first_slot(space.forest().cell_count()));
  const bool is_flat = has_flat_cells(space);
  if (symmetric && !is_flat && suits_cell_multigrid(space)) return others;
  const EliminationTree tree(space);
  double largest = 0;
  for (const Front& front : tree.fronts) {
    largest = std::max(largest, 1. * front.size() * front.size());
  }
  return others + static_cast<double>(is_flat ? sizeof(double) : sizeof(float)) *
                      ((symmetric ? 1 : 2) * static_cast<double>(tree.factor_entries) +
                       fronts_at_once * largest);
}

Jacobian::Jacobian(Integrator& integrator, const Form& residual, const Space& space, bool symmetric,
                   Solver solver)
    : space_(space),
      integrator_(&integrator),
      residual_(residual),
      may_be_definite_(symmetric),
      is_automatic_(solver == Solver::automatic) {
  const bool is_flat = has_flat_cells(space);
  may_round_ = !is_flat;
  const bool suits_multigrid =
      symmetric && !space.has_global_unknown() && space.is_uniform() && space.slip_nodes().empty();
  if (!suits_multigrid && (solver == Solver::cholmod || solver == Solver::multigrid)) {
    throw InputError(
        std::string(
            "cholmod and multigrid need a symmetric positive definite Jacobian, but this ") +
        (symmetric ? "one has a constraint, such as mean zero" : "one is not symmetric") +
        "; choose the solver auto or umfpack");
  }
  const bool may_iterate = solver == Solver::multigrid || (is_automatic_ && symmetric && !is_flat);
  const bool prefers_multigrid = may_iterate && suits_multigrid && space.field_count() == 1 &&
                                 space.components()[0].degree < lowest_frontal_degree;
  method_ = solver == Solver::umfpack                          ? Method::umfpack
            : solver == Solver::cholmod                        ? Method::cholmod
            : solver == Solver::multigrid || prefers_multigrid ? Method::multigrid
                                                               : Method::frontal;
  if (symmetric && may_iterate && suits_cell_multigrid(space)) {
    const Phase phase("multigrid set-up");
    method_ = Method::cell_multigrid;
    cell_multigrid_.emplace(integrator, residual, space);
  }
}

void Jacobian::share_grids_of(const Jacobian& other) {
  if (!other.cell_multigrid_ || other.cell_multigrid_->cycle()->is_exact()) return;
  if (cell_multigrid_) {
    cell_multigrid_->share_cycle(other.cell_multigrid_->cycle());
  } else if (method_ == Method::multigrid && space_.components()[0].degree == 1) {
    shared_cycle_ = other.cell_multigrid_->cycle();
  }
}

void Jacobian::assemble(Arguments arguments) {
  const Phase phase("Jacobian");
  arguments_ = std::move(arguments);
  is_assembled_ = true;
  blocks_ = {};
  is_current_ = false;
  if (!cell_multigrid_ && (method_ == Method::frontal || pointwise_ || !space_.is_uniform())) {
    if (!pointwise_) {
      pointwise_ = std::make_unique<PointwiseMatrix>(*integrator_, residual_, space_);
    }
    assembler_.reset();
    sparse_ = nullptr;
    return pointwise_->assemble(arguments_);
  }
  if (!assembler_) {
    assembler_ =
        std::make_unique<MatrixAssembler>(*integrator_, residual_, space_, may_be_definite_);
  }
  if (cell_multigrid_) return cell_multigrid_->assemble(*assembler_, arguments_);
  sparse_ = &assembler_->assemble(arguments_);
}

void Jacobian::adopt(const CellMatrices& matrix) {
  is_assembled_ = true;
  adopted_ = &matrix;
  blocks_ = {};
  is_current_ = false;
}

Vector Jacobian::residual(ConstView b, ConstView x, bool transpose) const {
  if (cell_multigrid_) return cell_multigrid_->residual(b, x);
  return pointwise_            ? pointwise_->residual(b, x, transpose)
         : adopted_ != nullptr ? adopted_->residual(b, x, transpose)
                               : sparse_->residual(b, x, transpose);
}

const DenseMatrix& Jacobian::blocks() const {
  if (blocks_.rows == 0 && cell_multigrid_) {
    blocks_ = DenseMatrix(1, 1);
    blocks_(0, 0) = cell_multigrid_->largest_entry();
  } else if (blocks_.rows == 0) {
    blocks_ = pointwise_            ? pointwise_->blocks()
              : adopted_ != nullptr ? adopted_->blocks()
                                    : blocks_of(*sparse_, space_);
  }
  return blocks_;
}

Frontal<double>::Cells Jacobian::cells() {
  if (adopted_ != nullptr) return cells_of(*adopted_);
  if (!builder_) builder_ = std::make_unique<CellMatrixBuilder<double>>(*pointwise_);
  return [this](Index cell, double* room) {
    builder_->build(cell, room);
    return room;
  };
}

SparseMatrix Jacobian::converted() {
  if (adopted_ != nullptr) return adopted_->to_sparse();
  CellMatrices matrices(space_);
  build_all(CellMatrixBuilder<double>(*pointwise_), matrices);
  return matrices.to_sparse();
}

void Jacobian::factorise_fronts() {
  if (!tree_) tree_ = plan_elimination(space_);
  if (may_round_ && tree_->factor_entries >= worth_rounding) {
    if (!rounded_) rounded_.emplace(*pointwise_, tree_, may_be_definite_);
    may_round_ = rounded_->factorise(blocks());
    if (may_round_) return;
  }
  rounded_.reset();
  if (!frontal_) frontal_.emplace(tree_, may_be_definite_);
  frontal_->factorise(cells());
}

void Jacobian::factorise() {
  if (method_ == Method::frontal) {
    factorise_fronts();
  } else {
    if (!solver_) {
      solver_ = method_ == Method::multigrid ? make_multigrid(space_, std::move(shared_cycle_))
                : method_ == Method::cholmod ? make_cholmod()
                                             : make_umfpack();
    }
    if (sparse_ == nullptr) converted_ = converted();
    solver_->set_matrix(sparse_ == nullptr ? converted_ : *sparse_);
  }
  is_current_ = true;
  substitution_error_ = 1;
}

Vector Jacobian::substitute(ConstView b, bool transpose) {
  return rounded_   ? rounded_->substitute(b, transpose)
         : frontal_ ? frontal_->substitute(b, transpose)
                    : solver_->solve(b, transpose, 0);
}

bool Jacobian::refine(ConstView b, bool transpose, double tolerance, Vector& x) {
  // Callers that ask for little still count on the digits that fresh factors give for free: in a
  // linear problem, on all. A goal can be right to far more digits than the solution is.
  if (is_current_ && rounded_) {
    tolerance = pointwise_->is_constant() ? tightest_refinement
                                          : std::max(tolerance * tolerance, tightest_refinement);
  }
  if (is_current_ && substitution_error_ < 0.01 * tolerance) return true;
  const Units units = space_.field_count() == 1
                          ? Units()
                          : Units(space_, Scales(transpose ? blocks().transposed() : blocks(),
                                                 sizes_by_field(space_, x))
                                              .fields);
  const double size = units.max_norm(x);
  double error = size;
  for (double previous = size; error > tolerance * size;) {
    const Vector correction = substitute(residual(b, x, transpose), transpose);
    const double change = units.max_norm(correction);
    // Once a fresh factorisation has gained something, only rounding can stop it.
    if (!(change < (is_current_ ? failed_contraction : useful_contraction) * previous)) {
      return is_current_ && previous < size;
    }
    if (previous == size) substitution_error_ = change / size;
    add_scaled(x, 1, correction);
    error = change * change / std::exchange(previous, change);
  }
  return std::isfinite(size);
}

Vector Jacobian::solve_by_method(ConstView b, bool transpose, double tolerance) {
  if (cell_multigrid_) return cell_multigrid_->solve(b, tolerance);
  const bool recycles = (rounded_ || frontal_) && space_.free_count() > cheap_to_factorise;
  if (!is_current_ && !recycles) factorise();
  if (method_ == Method::multigrid || method_ == Method::cholmod) {
    return solver_->solve(b, transpose, tolerance);
  }
  Vector x = substitute(b, transpose);
  if (refine(b, transpose, tolerance, x) || method_ == Method::umfpack) return x;
  if (is_current_ && !rounded_) throw Breakdown("the frontal solver has met a bad pivot");
  may_round_ = may_round_ && !is_current_;
  factorise();
  return solve_by_method(b, transpose, tolerance);
}

Vector Jacobian::solve(ConstView b, bool transpose, double tolerance) {
  if (b.empty()) return {};
  try {
    return solve_by_method(b, transpose, tolerance);
  } catch (const Breakdown&) {
    if (is_automatic_ ? method_ == Method::umfpack : method_ != Method::cell_multigrid) throw;
  }
  // If multigrid was asked for, its sparse form is left, whose smoother bears more anisotropy.
  method_ = !is_automatic_               ? Method::multigrid
            : method_ == Method::frontal ? Method::umfpack
                                         : Method::frontal;
  cell_multigrid_.reset();
  solver_.reset();
  frontal_.reset();
  is_current_ = false;
  if (!pointwise_ && adopted_ == nullptr) assemble(arguments_);
  return solve(b, transpose, tolerance);
}

Index Jacobian::count_negative_eigenvalues() {
  const bool is_definite = rounded_   ? rounded_->is_definite()
                           : frontal_ ? frontal_->is_definite()
                                      : method_ != Method::umfpack && method_ != Method::frontal;
  if (is_definite) return 0;
  Frontal<double> fronts(tree_ ? tree_ : plan_elimination(space_), true);
  if (sparse_ == nullptr) return fronts.factorise_and_count(cells());
  return fronts.factorise_and_count(
      cells_of(CellAssembler(*integrator_, residual_, space_).assemble(arguments_)));
}

}  // namespace pudwr::detail
