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
/// The same for goals that make a choice: thresholds, extremes, first times and modes.
DrawnProblem draw_choice(unsigned seed);
/// The same for a random smooth interface between two materials.
DrawnProblem draw_curve(unsigned seed);
/// A random combination of features, with no known answer. All views of a seed have the same
/// answer. View 0 is plain; the others have other cells, units and digits, and are moved and
/// turned.
DrawnProblem draw_combination(unsigned seed, unsigned view);
/// The same for a problem with a [find] in one unknown.
DrawnProblem draw_search(unsigned seed);
/// Problems with known answers that couple two fields across an interface, and that have a
/// constraint.
DrawnProblem draw_interface(unsigned seed);
DrawnProblem draw_obstacle(unsigned seed);

}  // namespace pudwr::verify
