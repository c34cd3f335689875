// Computes the estimator's weights without a solve in the enriched space (Becker and Rannacher):
// the nodal values of a Q_k function on four sibling cells define a Q_2k function on their parent.
#pragma once

#include "fem/form/equation.hpp"

namespace pudwr::detail {

class PatchInterpolation {
 public:
  /// `patches` are the macro cells. `base` and `enriched` lie on the forest in which each macro
  /// cell is split once.
  PatchInterpolation(const Equation& equation, std::shared_ptr<const Forest> patches,
                     const Space& base, int degree, const Space& enriched)
      : base_(base),
        enriched_(enriched),
        on_patches_(equation.make_space(std::move(patches), 2 * degree)) {}

  Vector operator()(ConstView function) const;

 private:
  const Space& base_;
  const Space& enriched_;
  Space on_patches_;
};

}  // namespace pudwr::detail
