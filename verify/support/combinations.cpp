// Problems with no known answer: a coefficient, a source, a wall and a goal are combined at random.
// They are stated without units, so each view of one has the same answer.
#include "verify/support/draw.hpp"
#include "verify/support/families.hpp"

namespace pudwr::verify {
namespace {

/// Defines the units L and U, the rectangle's own coordinates X and Y from 0 to 1, and the point
/// (px(X, Y), py(X, Y)) that has them.
void choose_view(Draw& draw, unsigned seed, unsigned view) {
  Draw other(~seed + view);
  const bool is_plain = view == 0;
  const double length = draw.define("L", is_plain ? 1 : other.decades(-4, 3));
  draw.define("W", length * draw.decades(-0.7, 0.3));
  draw.define("U", is_plain ? 1 : other.decades(-4, 5));
  draw.define("T", is_plain ? 1 : other.decades(-4, 4));
  draw.define("turn", is_plain ? 0 : other.evenly(-3, 3));
  for (const char* shift : {"x0", "y0"}) {
    draw.define(shift, is_plain ? 0 : length * other.evenly(-10, 10));
  }
  draw.define("X", "((x - x0)*cos(turn) + (y - y0)*sin(turn))/L");
  draw.define("Y", "((y - y0)*cos(turn) - (x - x0)*sin(turn))/W");
  draw.define("px(a, b)", "x0 + a*L*cos(turn) - b*W*sin(turn)");
  draw.define("py(a, b)", "y0 + a*L*sin(turn) + b*W*cos(turn)");
  draw.mesh =
      "quadrilateral = px(0, 0), py(0, 0), px(1, 0), py(1, 0), px(1, 1), py(1, 1), px(0, 1), "
      "py(0, 1)";
  if (is_plain) return;
  draw.mesh += "\ncells = " + std::to_string(1 + other.below(4));
  draw.mesh += ", " + std::to_string(1 + other.below(3));
  draw.extra_digits = 1;
}

}  // namespace

DrawnProblem draw_combination(unsigned seed, unsigned view) {
  Draw draw(seed);
  choose_view(draw, seed, view);
  draw.define("a", draw.evenly(0.1, 0.9));
  draw.define("b", draw.evenly(0.1, 0.9));
  draw.define("w", draw.decades(-2, -0.5));
  draw.define("c", draw.evenly(0.2, 0.9));
  draw.define("s", "u/U");
  draw.define("along", "L*dot(grad(s), [cos(turn), sin(turn)])");
  draw.define("k", draw.one_of(std::array{"1", "1 + s^2", "exp(s/2)", "w", "1 + 9*X*Y",
                                          "2 + tanh((Y - b)/w)"}));
  draw.define("source",
              draw.one_of(std::array{"1", "exp(-((X - a)^2 + (Y - b)^2)/w^2)/w",
                                     "sin(3*X)*cos(Y/w/10)", "1 - s/w", "1 - 5*along", "2 - s^3"}));
  const std::string wall =
      draw.one_of(std::array{"", " + integral(L*(s - 1)/w*v, top)", " - integral(L*X*v, bottom)",
                             " + integral(L*(s*abs(s)^3 - 1)*v, right)"});
  const std::string held = draw.one_of(std::array{"left = 0", "left = U*Y^2", "left, right = U*X"});
  std::string goal = draw.one_of(std::array{
      "integral(s)/(L*W)", "maximum(s)", "at(along, px(b, a), py(b, a))", "reaction(u, left)/L^2",
      "integral(max(0, s - c), top)/L", "integral(s > c, top)/L",
      "max(at(s, px(a, b), py(a, b)), integral(s, top)/L)", "maximum(s*exp(-5*s), top)"});
  const bool has_time = draw.below(4) == 0;
  if (has_time && draw.below(2) == 0 && !goal.starts_with("reaction")) {
    goal = "time_integral(" + goal + ")/T";
  }
  return {"combination", draw.file((has_time ? "[time]\nend = T\n" : "") + scalar_field +
                                       "integral(" + (has_time ? "T*dt(s)*v + " : "") +
                                       "L^2*k*dot(grad(s), grad(v)) - source*v)" + wall +
                                       "\n[dirichlet]\nu on " + held + "\n",
                                   goal, std::nullopt, has_time ? 2 : 5)};
}

}  // namespace pudwr::verify
