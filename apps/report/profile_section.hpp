// The part of the report that plots the profiles.
#pragma once

#include "pudwr/drawing.hpp"

namespace pudwr::app {

/// Empty if there are none.
std::string profile_section(const std::vector<drawing::Profile>& profiles, bool has_time);

}  // namespace pudwr::app
