// Continuation by Steklov means, from level to level. On a mesh whose Gauss points miss a peak or a
// step of a formula in u, the discrete equation is erratic and may have no solution. The formula's
// mean over a window of u keeps its area and is tame. Such a level gets no bar, but shows where to
// refine, and the window shrinks to nothing as the mesh grows.
#pragma once

#include "fem/form/equation.hpp"

namespace pudwr::detail {

/// The mean of a formula of `variable` alone, weighted by a hat of this half width.
Scalar steklov_mean(const Scalar& formula, const Scalar& variable, double width);

class Smoothing {
 public:
  bool is_on() const { return share_ > 0; }
  /// With the means of its features that depend on one component's value alone.
  Equation applied_to(Equation equation) const;

  /// After Newton's method has failed near u. Returns false if no wider window is left to try.
  bool widen(const Equation& equation, const Space& space, ConstView u);
  /// Before the next level.
  void narrow();

 private:
  Vector ranges_;     // of the components
  double share_ = 0;  // of a range, that is the window's half width
  double last_solved_ = 0;
  int levels_ = 0;
};

}  // namespace pudwr::detail
