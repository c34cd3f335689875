// Solves linear systems with the matrix of a time slab. The matrix is averaged over the step,
// decoupled in time and factorised. These factors are exact if the matrix is constant in time, and
// otherwise precondition GMRES. If GMRES converges too slowly, the whole coupled matrix is
// factorised.
#pragma once

#include <list>

#include "dwr/time/decoupled_slab.hpp"
#include "dwr/time/slab_matrix.hpp"
#include "solver/linear/direct_solver.hpp"
#include "solver/linear/solver_list.hpp"

namespace pudwr::detail {

class SlabSolver {
 public:
  /// `slab` has one copy of the spatial space for each time node. Both arguments must outlive this
  /// object.
  SlabSolver(SlabMatrix& matrix, const Copies& slab);

  void note_new_matrix();
  /// Solves for the slab's free unknowns. `tolerance` is the relative error allowed in each field.
  /// Throws Breakdown if every method fails.
  Vector solve(ConstView b, bool transpose, double tolerance);

  /// The measured relative error of a solve with the current factors alone, without iteration; 1 if
  /// it is unknown, as for a matrix that varies in time.
  double error_of_substitution() const { return whole_ || kept_.empty() ? 1 : kept_.front().error; }
  /// The largest matrix entry for each pair of fields, as in LinearSolver::blocks. Valid only after
  /// a solve.
  const DenseMatrix& blocks() const {
    return whole_ ? whole_->solvers.blocks() : kept_.front().blocks;
  }

 private:
  struct Factors {
    double length;
    DecoupledSlab decoupled;
    FactorReuse reuse;
    SlabMatrix::MeanCoefficients mean{};
    DenseMatrix blocks{};
    double error = 1;
  };
  struct Whole {
    explicit Whole(const Space& space);

    std::shared_ptr<CellMatrices> matrix;
    SolverList solvers;
    bool is_current = false;
  };

  void choose_factors();
  Vector weights_for(ConstView x, bool transpose) const;
  bool iterate(ConstView b, bool transpose, double tolerance, Vector& x);
  std::optional<Vector> solve_decoupled(ConstView b, bool transpose, double tolerance);

  SlabMatrix& matrix_;
  const Copies& slab_;
  std::shared_ptr<const EliminationTree> tree_;
  SlabModes modes_;
  bool may_be_definite_ = true;
  double iterations_per_factorisation_;
  std::list<Factors> kept_;  // the factors in use come first
  std::optional<Whole> whole_;
  int failures_ = 0;
  std::int64_t matrices_before_retry_ = 0;
};

}  // namespace pudwr::detail
