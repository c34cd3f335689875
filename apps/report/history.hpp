// The report's section on time: the goals' histories, the steps, and a slider through the solution.
#pragma once

#include <string>

#include "pudwr/computation.hpp"

namespace pudwr::app {

/// Empty for a problem without time.
std::string time_section(const Computation& computation);

}  // namespace pudwr::app
