// Builds the adaptive loop: chooses its level solver, checks, refiner and stopping criterion from
// the problem and the options.
#pragma once

#include "dwr/driver/adaptive_loop.hpp"
#include "pudwr/problem.hpp"

namespace pudwr::detail {

/// Throws InputError if the problem is incomplete, or does not suit the options.
Formulation formulation_of(const Problem& problem, const Options& options);

/// Returns the initial guess for Newton's method on the first level's forest.
using GuessOn = std::function<PrimalAdjointPair(const std::shared_ptr<const Forest>&)>;

std::unique_ptr<AdaptiveLoop> compose_loop(const Formulation& formulation,
                                           const GuessOn& guess_on = {});

}  // namespace pudwr::detail
