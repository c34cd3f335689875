// The paper's adaptive loop.
#pragma once

#include "pudwr/solve.hpp"

namespace pudwr::detail {

void adapt(Computation& computation, const Options& options, const LevelObserver& observe);

}  // namespace pudwr::detail
