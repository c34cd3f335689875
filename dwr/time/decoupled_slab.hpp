// With matrices that stay the same over a step, a slab's is length W (x) A + D (x) M, where W and D
// are small. The eigenvectors of W^-1 D decouple it into systems length A + lambda M of the mesh's
// size, and of each conjugate pair one is enough (Butcher, 1976; Richter, Springer and Vexler,
// 2013).
#pragma once

#include "dwr/time/slab_space.hpp"
#include "solver/linear/frontal.hpp"

namespace pudwr::detail {

/// W and D: the integrals of the basis in time against itself, and against its rates.
std::array<DenseMatrix, 2> matrices_in_time(const SlabSpace& space);

template <class Number>
struct SlabMode {
  Number eigenvalue;
  std::vector<Number> right;
  std::vector<Number> left;  // with W^-1, and doubled for a conjugate pair
};

struct SlabModes {
  explicit SlabModes(const SlabSpace& space);

  std::vector<SlabMode<double>> real;
  std::vector<SlabMode<std::complex<double>>> pairs;
};

class DecoupledSlab {
 public:
  /// The modes must outlive it. With `may_be_definite`, the matrices must be symmetric.
  DecoupledSlab(const SlabModes& modes, const std::shared_ptr<const EliminationTree>& tree,
                bool may_be_definite);

  /// Throws Breakdown.
  void factorise(const CellMatrices& by_values, const CellMatrices& by_rates, double length);
  /// Whether Cholesky's method has served for all modes.
  bool is_definite() const;
  /// Vectors hold the free unknowns of one node after another.
  Vector substitute(ConstView b, bool transpose) const;

 private:
  const SlabModes* modes_;
  std::vector<Frontal<double>> of_real_modes_;
  std::vector<Frontal<std::complex<double>>> of_pairs_;
};

}  // namespace pudwr::detail
