// The part of the report that shows anisotropic (flat) cells.
#pragma once

#include <string>

#include "pudwr/computation.hpp"

namespace pudwr::app {

/// Empty if the last mesh has no such cells.
std::string layer_section(const Computation& computation);

}  // namespace pudwr::app
