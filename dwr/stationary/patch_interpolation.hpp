// Weights without an enriched solve (Becker and Rannacher): on four sibling cells, the nodes of
// Q_k define a function in Q_2k.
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
