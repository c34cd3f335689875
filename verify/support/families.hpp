// Problems with known answers, drawn at random from families. Widths, places, rates and units range
// over many decades.
#pragma once

#include <string>

namespace pudwr::verify {

struct DrawnProblem {
  std::string family;
  std::string text;  // a problem file, with its digits and its reference
};

/// The seed alone decides the problem, on every platform.
DrawnProblem draw_problem(unsigned seed);

}  // namespace pudwr::verify
