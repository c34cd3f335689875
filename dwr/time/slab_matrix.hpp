// A slab's Jacobian: a sum of the stationary ones at its instants, each coupling its nodes in time.
#pragma once

#include <deque>

#include "dwr/time/slab_space.hpp"
#include "fem/kernel/cell_matrix_builder.hpp"

namespace pudwr::detail {

class SlabMatrix {
 public:
  /// What is differentiated: the residual by u or by dt(u), or the storage term by u.
  enum Kind : int { by_values, by_rates, stored };
  /// The time averages over the step of the coefficients that are not constant.
  using MeanCoefficients = std::vector<PointwiseMatrix::Coefficients>;

  SlabMatrix(Integrator& integrator, const Form& residual, const Form& stored_form,
             const SlabSpace& space);

  /// `at(kind, q)` gives the arguments for the instant q.
  void assemble(double step_length, const std::function<Arguments(Kind, std::size_t)>& at);

  const SlabSpace& space() const { return space_; }
  double length() const { return length_; }
  /// Whether it depends on the step's length alone.
  bool is_constant() const;
  /// Whether the mass matrix is the same at all instants.
  bool has_constant_rates() const;

  /// Vectors hold the free DoFs of one time node after another. With `less`, the product is with
  /// the difference between this matrix and that time average, for a step of equal length. The
  /// constant terms then cancel.
  Vector times(ConstView x, bool transpose, const MeanCoefficients* less = nullptr) const;
  /// The time averages over the step of the stiffness matrix and of the mass matrix.
  const std::array<CellMatrices, 2>& means();
  /// Valid directly after a call of means().
  MeanCoefficients mean_coefficients() const;
  /// Writes the coupled matrix, on the space that holds all time nodes.
  void write_whole(CellMatrices& whole);

 private:
  /// The constant terms of one kind, or the others.
  struct Family {
    Family(Kind of_kind, PointwiseMatrix matrix) : kind(of_kind), mean(std::move(matrix)) {}
    Family(const Family&) = delete;

    Kind kind;
    PointwiseMatrix mean;
    CellMatrixBuilder<double> builder{mean};
    std::vector<PointwiseMatrix> at_instants;  // only one if it is constant
    std::vector<PointwiseMatrix::Product> products;
  };

  void set_products(Family& family) const;
  /// Calls use(cell, entries) with the sum of a family's matrices at its instants, so weighted.
  void visit_cells(Family& family, ConstView weights,
                   const std::function<void(Index, ConstView)>& use) const;

  const SlabSpace& space_;
  std::deque<Family> families_;
  double length_ = 0;
  std::array<CellMatrices, 2> means_;
  bool has_means_ = false;
};

}  // namespace pudwr::detail
