// The wording of messages, with points.
#pragma once

#include "pudwr/mesh.hpp"
#include "text/wording.hpp"

namespace pudwr::detail {

inline std::string to_text(Point point) {
  return "(" + to_text(point.x, 10) + ", " + to_text(point.y, 10) + ")";
}

}  // namespace pudwr::detail
