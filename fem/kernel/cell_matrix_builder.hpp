// One cell's dense matrix from the coefficients at its points, made when it is needed. With the
// products of all test and trial functions as its table, it is sum-factorised just as a vector is.
#pragma once

#include <optional>

#include "fem/kernel/cell_matrices.hpp"
#include "fem/kernel/pointwise_matrix.hpp"

namespace pudwr::detail {

template <class Real>
class CellMatrixBuilder {
 public:
  /// It follows the matrix through all of its assemblies.
  explicit CellMatrixBuilder(const PointwiseMatrix& matrix);

  /// Row by row, over the cell's slots. Rows and columns are multiplied by their fields' `scales`.
  void build(Index cell, Real* entries, ConstView scales = {}) const;

 private:
  /// The terms of two components. Those with the same derivatives by eta share a layer of the
  /// result along xi, and all layers are contracted along eta at once, which is the dear part.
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
  /// Where a part keeps a cell's factors.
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

  /// Each call refills one matrix.
  const CellMatrices& assemble(const Arguments& arguments);

 private:
  PointwiseMatrix pointwise_;
  CellMatrixBuilder<double> builder_;
  std::optional<CellMatrices> matrices_;
};

void build_all(const CellMatrixBuilder<double>& builder, CellMatrices& matrices);

}  // namespace pudwr::detail
