// If the stiffness matrix A and the mass matrix M are constant over a step of length k, the slab's
// matrix is the sum of Kronecker products k W (x) A + D (x) M, with small matrices W and D in time.
// Diagonalising W^-1 D decouples the slab into one spatial system k A + lambda M for each
// eigenvalue lambda. Of each complex conjugate pair, only one system needs solving (Butcher, 1976;
// Richter, Springer and Vexler, 2013).
#pragma once

#include "dwr/time/slab_space.hpp"
#include "solver/linear/frontal.hpp"

namespace pudwr::detail {

/// Returns W, the mass matrix of the basis in time, and D, the matrix of the time derivative
/// including the jump at the step's start.
std::array<DenseMatrix, 2> matrices_in_time(const SlabSpace& space);

template <class Number>
struct SlabMode {
  Number eigenvalue;
  std::vector<Number> right;
  std::vector<Number> left;  // the left eigenvector times W^-1; doubled for a conjugate pair
};

struct SlabModes {
  explicit SlabModes(const SlabSpace& space);

  std::vector<SlabMode<double>> real;
  std::vector<SlabMode<std::complex<double>>> pairs;
};

class DecoupledSlab {
 public:
  /// `modes` must outlive this object. If `may_be_definite` is set, the matrices must be symmetric.
  DecoupledSlab(const SlabModes& modes, const std::shared_ptr<const EliminationTree>& tree,
                bool may_be_definite);

  /// Factorises the spatial system of each mode. Throws Breakdown if a factorisation fails.
  void factorise(const CellMatrices& by_values, const CellMatrices& by_rates, double length);
  /// Whether the systems of all modes could be factorised by Cholesky's method.
  bool is_definite() const;
  /// Solves the slab's system with the factors. `b` and the result hold the free DoFs of one time
  /// node after another.
  Vector substitute(ConstView b, bool transpose) const;

 private:
  const SlabModes* modes_;
  std::vector<Frontal<double>> of_real_modes_;
  std::vector<Frontal<std::complex<double>>> of_pairs_;
};

}  // namespace pudwr::detail
