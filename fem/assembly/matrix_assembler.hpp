// Assembles the Jacobian of a residual.
#pragma once

#include "fem/assembly/integrator.hpp"
#include "fem/assembly/sparsity.hpp"

namespace pudwr::detail {

class MatrixAssembler {
 public:
  MatrixAssembler(Integrator& integrator, const Form& residual, const Space& space);

  /// Entry (i, j) is A'(u)(basis j, basis i), on the free unknowns. Each call refills one matrix.
  const SparseMatrix& assemble(const Arguments& arguments);

  /// Floating-point operations for one cell of the first term, for the benchmarks.
  double operations_per_cell() const;

 private:
  /// Takes one output of the kernel, the factor of one test and one trial symbol, to the entries
  /// that couple their components.
  struct Block {
    int first_entry;
    ProductTable table;
  };
  struct Part {
    Kernel kernel;
    std::vector<Block> blocks;
  };

  int first_entry(int test_component, int trial_component) const;
  void lay_out_entries();
  void add_cell(Index cell, const double* entries, double* scratch);

  const Space* space_;
  SparseMatrix matrix_;
  Sparsity sparsity_;
  std::vector<Part> parts_;
  int scratch_size_ = 0;
  /// Where entry (i, j) of the cell matrix lies: as the contractions leave it, and row by row.
  std::vector<int> contracted_places_;
  std::vector<int> plain_places_;
};

}  // namespace pudwr::detail
