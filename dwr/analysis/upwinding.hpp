// Decides which equations get streamline diffusion.
#pragma once

#include "fem/statement/model.hpp"

namespace pudwr::detail {

/// Adds the upwind term of each component that a given wind carries with hardly any diffusion. The
/// model is left as it is if the user has stabilised it, or if the term would not be consistent.
void add_upwind_terms(Model& model);

}  // namespace pudwr::detail
