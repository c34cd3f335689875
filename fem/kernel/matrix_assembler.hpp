// Assembles the Jacobian of a residual: entry (i, j) is A'(u)(basis j, basis i).
#pragma once

#include <optional>

#include "fem/kernel/contraction.hpp"
#include "fem/kernel/integrator.hpp"
#include "fem/kernel/single_precision_matrix.hpp"
#include "fem/kernel/sparsity.hpp"

namespace pudwr::detail {

class MatrixAssembler {
 public:
  /// For a scalar field with a `symmetric` Jacobian, only about half of each cell matrix is
  /// computed.
  MatrixAssembler(Integrator& integrator, const Form& residual, const Space& space,
                  bool symmetric = false);

  /// Assembles the rows and columns of the free DoFs. The space must have the same degrees in all
  /// cells. Each call refills the same matrix.
  const SparseMatrix& assemble(const Arguments& arguments);

  /// Assembles the symmetric Jacobian of one scalar field. The degrees may vary between cells.
  void assemble_single_precision(const Arguments& arguments, SinglePrecisionMatrix& matrix) const;

  /// Floating-point operations for one cell of the first term, for the benchmarks.
  double operations_per_cell() const;

 private:
  struct Group {
    std::vector<std::pair<int, Contraction>> blocks;  // with the offsets of their results
    /// For each entry (i, j) of a cell matrix, its offset in the contractions' results, in doubles.
    std::vector<int> places;
    int size = 0;  // the total size of the contractions' results
  };
  struct Part {
    Kernel kernel;
    std::vector<Group> groups{};
  };

  void add_part(Patch& patch, const SymbolicExpression& integrand);
  /// Computes the batch's cell matrices, with constraints applied, at the start of batch.scratch.
  void build_batch(const Group& group, const Batch& batch) const;

  const Space* space_;
  bool mirrors_;
  std::vector<Part> parts_;
  int scratch_size_ = 0;

  SparseMatrix matrix_;
  std::optional<Sparsity> sparsity_;
};

}  // namespace pudwr::detail
