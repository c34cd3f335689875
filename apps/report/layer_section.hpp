// The part of the report that shows flat cells.
#pragma once

#include <string>

#include "pudwr/computation.hpp"

namespace pudwr::app {

/// Empty if the last mesh has none.
std::string layer_section(const Computation& computation);

}  // namespace pudwr::app
