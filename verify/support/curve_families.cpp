// Two materials meet along a random smooth curve, which is stated only by a condition.
#include "verify/support/draw.hpp"
#include "verify/support/families.hpp"

namespace pudwr::verify {
namespace {

/// A level function g of the scaled coordinates p and q, which run from -1 to 1.
std::string level_function(Draw& draw, unsigned kind) {
  draw.define("p0", draw.evenly(-0.7, 0.7));
  draw.define("q0", draw.evenly(-0.7, 0.7));
  draw.define("turn", draw.evenly(0, 6.3));
  draw.define("a", "cos(turn)*(p - p0) + sin(turn)*(q - q0)");
  draw.define("b", "cos(turn)*(q - q0) - sin(turn)*(p - p0)");
  draw.define("r", draw.decades(-1.3, 0));
  draw.define("c", draw.evenly(0.1, 1));
  draw.define("m", draw.evenly(1, 7));
  constexpr std::array functions{"(a/r)^2 + (b/(c*r))^2 - 1",
                                 "b - 0.4*c*sin(m*a)",
                                 "b - c*a^2 + r*a^3",
                                 "(a/r)^4 + (b/(c*r))^2 - 1",
                                 "a^2 + b^2 - r^2 + c*r*sin(m*a)*cos(m*b)/2",
                                 "sin(m*a/2 + c) + cos(3*b) - r"};
  return functions[kind % functions.size()];
}

}  // namespace

// The solution is g w / k for a smooth w. It is continuous where g = 0, and so is its flux.
DrawnProblem draw_curve(unsigned seed) {
  Draw draw(seed);
  draw.sides();
  draw.define("p", "2*x/L - 1");
  draw.define("q", "2*y/W - 1");
  draw.define("g", level_function(draw, seed));
  draw.define("K", draw.decades(-3, 3));
  draw.define("k", "if(g < 0, K, 1)");
  draw.define("smooth", "g*exp(c*p)*cos(q - r)");
  draw.define("x0", "L*" + to_text(draw.evenly(0.05, 0.95)));
  draw.define("y0", "W*" + to_text(draw.evenly(0.05, 0.95)));
  if (draw.below(3) == 0) draw.mesh += "\ncells = 3, 2";

  draw.extra_digits = 6;  // so that 8 are asked for
  return {"a curved interface",
          draw.file(scalar_field + "integral(k*dot(grad(u), grad(v)) + div(grad(smooth))*v)\n"
                                   "[dirichlet]\nu on boundary = smooth/k\n",
                    "u(x0, y0)/at(smooth/k, x0, y0)", 1, 2)};
}

}  // namespace pudwr::verify
