// Builds one cell's dense matrix on demand from the coefficients at its quadrature points. With a
// table of products of test and trial functions, it is sum-factorised just like a vector.
#pragma once

#include <optional>

#include "fem/kernel/cell_matrices.hpp"
#include "fem/kernel/pointwise_matrix.hpp"

namespace pudwr::detail {

template <class Real>
class CellMatrixBuilder {
 public:
  /// The builder refers to `matrix`, and stays valid when that is reassembled.
  explicit CellMatrixBuilder(const PointwiseMatrix& matrix);

  /// Writes the cell matrix row by row, over the local DoFs. Rows and columns are multiplied by
  /// their fields' `scales`.
  void build(Index cell, Real* entries, ConstView scales = {}) const;

 private:
  /// The terms that couple two components. Terms with the same eta derivatives are summed after the
  /// contraction along xi, into one layer. The expensive contraction along eta handles all layers
  /// at once.
  struct Block {
    struct Term {
      int factor;
      int layer;
      std::vector<Real> along_xi;  // a row for each point
    };
    int test;
    int trial;
    int layers = 0;
    std::vector<Term> terms{};
    std::vector<Real> along_eta{};  // a column for each point of each layer
  };
  /// Where a cell's coefficients are stored in a part of the PointwiseMatrix.
  struct Source {
    int part;
    int group;
    int lane;
    std::size_t first_value;
  };

  std::vector<Block> make_blocks(const PointwiseMatrix::Part& part,
                                 const Patch::Group& group) const;
  void add_block(const Source& source, const Block& block, double scale, Real* entries) const;

  const PointwiseMatrix& matrix_;
  std::vector<std::vector<std::vector<Block>>> blocks_;  // by part and group
  std::vector<Source> sources_;
  std::vector<Index> first_sources_;  // of each cell
};

/// Assembles all cells' matrices of a residual's Jacobian, and keeps them.
class CellAssembler {
 public:
  CellAssembler(Integrator& integrator, const Form& residual, const Space& space)
      : pointwise_(integrator, residual, space), builder_(pointwise_) {}
  CellAssembler(const CellAssembler&) = delete;

  /// Each call overwrites the result of the previous one.
  const CellMatrices& assemble(const Arguments& arguments);

 private:
  PointwiseMatrix pointwise_;
  CellMatrixBuilder<double> builder_;
  std::optional<CellMatrices> matrices_;
};

void build_all(const CellMatrixBuilder<double>& builder, CellMatrices& matrices);

}  // namespace pudwr::detail
