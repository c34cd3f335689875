// A point or a vector in the plane.
#pragma once

namespace pudwr {

struct Point {
  double x = 0;
  double y = 0;
};

}  // namespace pudwr
