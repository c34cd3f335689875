// Continuation by Steklov means, from level to level. If the Gauss points miss a peak or a step of
// a formula in u, the discrete equation is erratic and may have no solution. The formula's moving
// average in u has the same integral, and the quadrature resolves it. A smoothed level gets no
// error bar, but shows where to refine. The averaging width shrinks to zero as the mesh grows.
#pragma once

#include "fem/form/equation.hpp"

namespace pudwr::detail {

/// The moving average of a formula that depends on `variable` alone, weighted by a hat function of
/// half width `width`.
SymbolicExpression steklov_mean(const SymbolicExpression& formula,
                                const SymbolicExpression& variable, double width);

class Smoothing {
 public:
  bool is_on() const { return share_ > 0; }
  /// The equation, with each peak, step or kink in one component's value replaced by its average.
  Equation applied_to(Equation equation) const;

  /// Widens the average after Newton's method has failed near u. Returns false if no wider one is
  /// left to try.
  bool widen(const Equation& equation, const Space& space, ConstView u);
  /// Narrows the average before the next level.
  void narrow();

 private:
  Vector ranges_;     // the range of each component's values
  double share_ = 0;  // the average's half width, as a fraction of the range
  double last_solved_ = 0;
  int levels_ = 0;
};

}  // namespace pudwr::detail
