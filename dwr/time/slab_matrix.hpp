// A slab's Jacobian. It is a sum over the Gauss points in time of the stationary Jacobian there,
// times a small matrix that couples the time nodes.
#pragma once

#include <deque>

#include "dwr/time/slab_space.hpp"
#include "fem/kernel/cell_matrix_builder.hpp"

namespace pudwr::detail {

class SlabMatrix {
 public:
  /// Which derivative a matrix is: of the residual with respect to u or to dt(u), or of the storage
  /// term with respect to u.
  enum Kind : int { by_values, by_rates, stored };
  /// The time averages over the step of the coefficients that are not constant.
  using MeanCoefficients = std::vector<PointwiseMatrix::Coefficients>;

  SlabMatrix(Integrator& integrator, const Form& residual, const Form& stored_form,
             const SlabSpace& space);

  /// `at(kind, q)` gives the arguments for the instant q.
  void assemble(double step_length, const std::function<Arguments(Kind, std::size_t)>& at);

  const SlabSpace& space() const { return space_; }
  double length() const { return length_; }
  /// Whether the matrix is the same for all steps of equal length.
  bool is_constant() const;
  /// Whether the mass matrix is the same at all instants.
  bool has_constant_rates() const;

  /// Multiplies x by the matrix. Vectors hold the free DoFs of one time node after another. If
  /// `less` is given, the matrix with those time-averaged coefficients (for a step of equal length)
  /// is subtracted first, so the constant terms cancel and are skipped.
  Vector times(ConstView x, bool transpose, const MeanCoefficients* less = nullptr) const;
  /// The time averages over the step of the stiffness matrix and of the mass matrix.
  const std::array<CellMatrices, 2>& means();
  /// The time-averaged coefficients, for the argument `less` of times(). Valid only directly after
  /// a call of means().
  MeanCoefficients mean_coefficients() const;
  /// Writes the fully coupled slab matrix, on the space with one copy of the spatial space for each
  /// time node.
  void write_whole(CellMatrices& whole);

 private:
  /// A group of terms of one Kind: either all those with constant coefficients, or all those with
  /// varying ones.
  struct Family {
    Family(Kind of_kind, PointwiseMatrix matrix) : kind(of_kind), mean(std::move(matrix)) {}
    Family(const Family&) = delete;

    Kind kind;
    PointwiseMatrix mean;
    CellMatrixBuilder<double> builder{mean};
    std::vector<PointwiseMatrix> at_instants;  // a single matrix for constant terms
    std::vector<PointwiseMatrix::Product> products;
  };

  void set_products(Family& family) const;
  /// Calls use(cell, entries) for each cell, with the cell matrix of the family summed over the
  /// instants with the given weights.
  void visit_cells(Family& family, ConstView weights,
                   const std::function<void(Index, ConstView)>& use) const;

  const SlabSpace& space_;
  std::deque<Family> families_;
  double length_ = 0;
  std::array<CellMatrices, 2> means_;
  bool has_means_ = false;
};

}  // namespace pudwr::detail
