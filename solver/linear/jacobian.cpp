#include "solver/linear/jacobian.hpp"

#include <algorithm>

#include "solver/linear/block_triangular.hpp"
#include "solver/linear/cell_multigrid.hpp"
#include "solver/linear/hierarchy.hpp"
#include "solver/linear/single_precision_frontal.hpp"

namespace pudwr::detail {
namespace {

/// From this degree on, most DoFs are interior to a cell, and a direct solver with static
/// condensation is faster than multigrid.
constexpr int lowest_frontal_degree = 4;

/// A space with unequal degrees is solved by multigrid if it has at least `many_cells` cells, with
/// at most `few_dofs_per_cell` local DoFs on average.
constexpr Index many_cells = 16'000;
constexpr int few_dofs_per_cell = 20;

/// Multigrid is not used on cells with a larger aspect ratio, since a point smoother needs about as
/// many cycles as that ratio.
constexpr double largest_aspect_ratio = 50;

/// A factorisation in single precision is used from this many factor entries on. Below that, its
/// accuracy test and extra iterations cost more than it saves.
constexpr std::size_t worth_single_precision = 300'000;

/// The block-triangular solver is tried above this many free DoFs. Below that, setting up a
/// factorisation for each group of fields costs more than it saves.
constexpr Index worth_blocks = 1000;

bool has_flat_cells(const Space& space) {
  return std::ranges::any_of(space.forest().coarse().cells, [](const CoarseCell& cell) {
    const auto& [a, b, c, d] = cell.map.corners();
    const double ratio = length(b + d - a - c) / length(c + d - a - b);
    return std::max(ratio, 1 / ratio) > largest_aspect_ratio;
  });
}

bool suits_cell_multigrid(const Space& space) {
  if (space.component_count() > 1 || space.free_count() <= small_enough_to_factorise) return false;
  const int degree = space.components()[0].degree;
  if (space.is_uniform()) return degree > 1 && degree < lowest_frontal_degree;
  const Index cells = space.forest().cell_count();
  return cells >= many_cells &&
         space.first_local_dof(cells) <= std::size_t{few_dofs_per_cell} * cells;
}

std::deque<Method> methods_for_coupled(const Space& space, bool symmetric, Solver solver) {
  if (solver == Solver::umfpack) return {Method::umfpack};
  const bool may_be_definite =
      symmetric && !space.has_global_unknown() && space.is_uniform() && space.slip_nodes().empty();
  if (solver != Solver::automatic && !may_be_definite) {
    throw InputError(
        std::string(
            "cholmod and multigrid need a symmetric positive definite Jacobian, but this ") +
        (symmetric ? "one has a constraint, such as mean zero" : "one is not symmetric") +
        "; choose the solver auto or umfpack");
  }
  if (solver == Solver::cholmod) return {Method::cholmod};
  if (solver == Solver::multigrid) {  // the sparse smoother tolerates more anisotropy
    if (suits_cell_multigrid(space)) return {Method::cell_multigrid, Method::sparse_multigrid};
    return {Method::sparse_multigrid};
  }
  std::deque methods{Method::frontal, Method::umfpack};
  if (has_flat_cells(space)) return methods;
  methods.push_front(Method::single_precision_frontal);
  if (symmetric && suits_cell_multigrid(space)) {
    methods.push_front(Method::cell_multigrid);
  } else if (may_be_definite && space.field_count() == 1 &&
             space.components()[0].degree < lowest_frontal_degree) {
    methods.push_front(Method::sparse_multigrid);
  }
  return methods;
}

}  // namespace

std::deque<Method> methods_for(const Space& space, bool symmetric, Solver solver) {
  std::deque<Method> methods = methods_for_coupled(space, symmetric, solver);
  if (solver == Solver::automatic && space.field_count() > 1 && space.free_count() > worth_blocks) {
    methods.push_front(Method::block_triangular);
  }
  return methods;
}

double bytes_for_solves(const Space& space, bool symmetric) {
  constexpr double bytes_per_local_dof = 180;  // vectors, coefficients and numberings
  constexpr double fronts_at_once = 3;  // frontal matrices that are in memory at the same time
  const double others =
      bytes_per_local_dof * static_cast<double>(space.first_local_dof(space.forest().cell_count()));
  const Method method = methods_for_coupled(space, symmetric, Solver::automatic).front();
  if (method == Method::cell_multigrid) return others;
  const EliminationTree tree(space);
  double largest = 0;
  for (const Front& front : tree.fronts) {
    largest = std::max(largest, 1. * front.size() * front.size());
  }
  const double entries =
      (symmetric ? 1 : 2) * static_cast<double>(tree.factor_entries) + fronts_at_once * largest;
  const std::size_t bytes = method == Method::frontal ? sizeof(double) : sizeof(float);
  return others + entries * static_cast<double>(bytes);
}

Jacobian::Jacobian(LinearisedForm form, const std::deque<Method>& methods)
    : form_(std::move(form)) {
  for (const Method method : methods) add([this, method] { return make_solver(method); });
}

const std::shared_ptr<const EliminationTree>& Jacobian::tree() {
  if (!tree_) tree_ = plan_elimination(form_.space);
  return tree_;
}

std::unique_ptr<LinearSolver> Jacobian::make_solver(Method method) {
  const auto matrix = [&] {
    return std::make_shared<CellAssembler>(form_.integrator, form_.residual, form_.space);
  };
  switch (method) {
    case Method::block_triangular:
      return make_block_triangular(form_);
    case Method::cell_multigrid:
      return std::make_unique<CellMultigrid>(form_);
    case Method::sparse_multigrid:
      return std::make_unique<SparseMultigrid>(form_);
    case Method::single_precision_frontal:
      if (tree()->factor_entries < worth_single_precision) return nullptr;
      return std::make_unique<SinglePrecisionFrontal>(matrix(), tree(), form_.is_symmetric);
    case Method::frontal:
      return make_frontal(matrix(), tree(), form_.is_symmetric);
    case Method::cholmod:
      return make_cholmod(matrix());
    default:
      return make_umfpack(matrix());
  }
}

Index Jacobian::count_negative_eigenvalues() {
  if (is_definite()) return 0;
  CellAssembler matrix(form_.integrator, form_.residual, form_.space);
  matrix.update(arguments_);
  return Frontal<double>(tree(), true).factorise_and_count(matrix.cells());
}

}  // namespace pudwr::detail
