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
/// The same for a problem with a [find] in one unknown.
DrawnProblem draw_search(unsigned seed);

}  // namespace pudwr::verify
