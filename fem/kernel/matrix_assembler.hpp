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
  /// If the Jacobian of one scalar field is known to be symmetric, little over half is computed.
  MatrixAssembler(Integrator& integrator, const Form& residual, const Space& space,
                  bool symmetric = false);

  /// On the free unknowns of a uniform space. Each call refills one matrix.
  const SparseMatrix& assemble(const Arguments& arguments);

  /// For a symmetric Jacobian of one scalar field, on any space.
  void assemble_single_precision(const Arguments& arguments, SinglePrecisionMatrix& matrix) const;

  /// Floating-point operations for one cell of the first term, for the benchmarks.
  double operations_per_cell() const;

 private:
  struct Group {
    std::vector<std::pair<int, Contraction>> blocks;  // with the offsets of their results
    /// Where the contractions leave entry (i, j) of a cell matrix, in doubles.
    std::vector<int> places;
    int size = 0;  // of all results
  };
  struct Part {
    Kernel kernel;
    std::vector<Group> groups{};
  };

  void add_part(Patch& patch, const SymbolicExpression& integrand);
  /// Leaves the batch's matrices, with the cells' constraints applied, at the start of its scratch.
  void build_batch(const Group& group, const Batch& batch) const;

  const Space* space_;
  bool mirrors_;
  std::vector<Part> parts_;
  int scratch_size_ = 0;

  SparseMatrix matrix_;
  std::optional<Sparsity> sparsity_;
};

}  // namespace pudwr::detail
