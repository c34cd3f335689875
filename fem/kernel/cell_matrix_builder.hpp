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
  /// The terms that couple one test and one trial component. Terms with the same eta derivatives
  /// form a layer, and are summed after the contraction along xi. The expensive contraction along
  /// eta then handles all layers at once.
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

/// The Jacobian of a residual. It stores the coefficients at the quadrature points, and builds cell
/// matrices from them on demand.
class CellAssembler : public CellwiseMatrix {
 public:
  CellAssembler(Integrator& integrator, const Form& residual, const Space& space)
      : pointwise_(integrator, residual, space) {}
  CellAssembler(const CellAssembler&) = delete;

  const PointwiseMatrix& coefficients() const { return pointwise_; }
  /// Updates the coefficients, and stores all cell matrices. Each call refills the same object.
  const CellMatrices& assemble(const Arguments& arguments);

  const Space& space() const override { return pointwise_.space(); }
  void update(const Arguments& arguments) override { pointwise_.assemble(arguments); }
  Cells cells() const override;
  Vector residual(ConstView b, ConstView x, bool transpose) const override {
    return pointwise_.residual(b, x, transpose);
  }
  DenseMatrix blocks() const override { return pointwise_.blocks(); }
  SparseMatrix to_sparse() const override;

 private:
  void build_all(CellMatrices& matrices) const;

  PointwiseMatrix pointwise_;
  mutable std::unique_ptr<CellMatrixBuilder<double>> builder_;  // large, so made on first use
  std::optional<CellMatrices> matrices_;
};

}  // namespace pudwr::detail
