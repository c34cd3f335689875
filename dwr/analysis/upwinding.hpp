// Decides which equations get streamline diffusion.
#pragma once

#include "fem/statement/model.hpp"

namespace pudwr::detail {

/// Adds streamline diffusion for each component that is convected by a given velocity and has
/// hardly any diffusion. The model is left unchanged if the user has stabilised it, or if the term
/// would not be consistent.
void add_upwind_terms(Model& model);

}  // namespace pudwr::detail
