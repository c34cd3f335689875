// Assembles the Jacobian of a residual: entry (i, j) is A'(u)(basis j, basis i).
#pragma once

#include <map>
#include <optional>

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
  /// The couplings of two components that have the same derivatives by eta. Their factors, outputs
  /// of the kernel, are contracted along xi one by one, and along eta, which costs more, together.
  struct Block {
    int first_entry;
    bool adds;  // to what an earlier block has left there
    DenseMatrix along_eta;
    std::vector<std::pair<int, DenseMatrix>> along_xi;  // by output
  };
  struct Part {
    Kernel kernel;
    std::vector<std::vector<Block>> blocks;  // by group
  };

  void add_part(Patch& patch, const SymbolicExpression& integrand);
  /// Leaves the batch's matrices at the start of its scratch.
  void contract_batch(const Part& part, const Batch& batch) const;
  const std::vector<int>& places_of(Index cell) const {
    return places_.at(space_->layout(cell).degrees);
  }
  /// Applies the cells' constraints to them.
  void constrain_batch(const Batch& batch) const;

  const Space* space_;
  bool mirrors_;
  std::vector<Part> parts_;
  int scratch_size_ = 0;
  /// By layout: where the contractions leave entry (i, j) of a cell matrix.
  std::map<std::vector<Degrees>, std::vector<int>> places_;

  SparseMatrix matrix_;
  std::optional<Sparsity> sparsity_;
};

}  // namespace pudwr::detail
