// Random combinations of shapes on a coarse grid, where edges and corners often coincide. Each is
// also kept as a formula, whose area is found by scan lines with none of the mesher's code.
#pragma once

#include <string>

namespace pudwr::test {

struct ShapeTrial {
  enum class Outcome { meshed, refused, wrong };
  Outcome outcome;
  std::string formula;
  std::string remark;  // the reason for a refusal, or what is wrong
  std::size_t cells = 0;
};

/// A refusal whose reason is not true is wrong too.
ShapeTrial try_random_shape(unsigned seed);

}  // namespace pudwr::test
