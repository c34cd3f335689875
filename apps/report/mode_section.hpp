// The part of the report that shows each mode of a range of eigenvalues.
#pragma once

#include "pudwr/computation.hpp"

namespace pudwr::app {

/// Empty unless there is such a range. The viewer's script draws the pictures.
inline std::string mode_section(const Computation& computation) {
  if (computation.mode_numbers().empty()) return "";
  return "<h2>The modes</h2><div id='modes' class='grid'></div>";
}

}  // namespace pudwr::app
