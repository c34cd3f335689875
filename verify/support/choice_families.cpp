// Goals that make a choice, where a coarse mesh would make the wrong one.
#include <algorithm>
#include <numbers>
#include <vector>

#include "verify/support/draw.hpp"
#include "verify/support/families.hpp"

namespace pudwr::verify {
namespace {

using std::numbers::pi;

/// A flux heats a thin layer to U at the wall, and only its outer skin passes the threshold.
std::string threshold_in_layer(Draw& draw) {
  draw.sides();
  draw.define("U", draw.decades(-3, 4));
  const double depth = draw.define("d", draw.decades(-4, -1.5));
  const double share = draw.define("c", 1 - draw.decades(-3, -0.1));
  const double skin = -depth * std::log(share);
  const std::array<std::pair<const char*, double>, 5> goals{
      {{"integral(u > c*U, bottom)/L", skin},
       {"integral(max(0, u/U - c), bottom)/L", depth * (1 - share) - share * skin},
       {"at(max(0, u/U - c), 0, W/3)", 1 - share},
       {"max(0, u(0, W/3)/U - c)", 1 - share},
       {"if(integral(u, left) > c*U*W, 2, 1)", 2}}};
  const auto& [goal, truth] = goals[draw.below(goals.size())];
  return draw.file(
      scalar_field + "integral((d*L)^2*dot(grad(u), grad(v)) + u*v) - integral(d*L*U*v, left)\n",
      goal, truth, 4);
}

/// A narrow hot spot, of which only the top passes the threshold.
std::string threshold_in_spot(Draw& draw) {
  draw.sides();
  draw.define("U", draw.decades(-3, 3));
  const double area = pi * std::pow(draw.define("w", draw.decades(-2.7, -1.3)), 2);
  const double share = draw.define("c", 1 - draw.decades(-1.5, -0.1));
  draw.define("a", draw.evenly(0.2, 0.8));
  draw.define("b", draw.evenly(0.2, 0.8));
  draw.define("exact", "U*exp(-((x/L - a)^2 + (y/W - b)^2)/w^2)");
  return draw.file(scalar_field +
                       "integral(dot(grad(u), grad(v)) + div(grad(exact))*v)\n"
                       "[dirichlet]\nu on boundary = exact\n",
                   "integral(max(0, u/U - c))/(L*W)", area * (1 - share + share * std::log(share)),
                   3);
}

/// u is linear, and the formula under the maximum has a narrow peak in u.
std::string extreme_in_range(Draw& draw) {
  draw.sides();
  draw.define("U", draw.decades(-3, 4));
  draw.define("m", draw.evenly(0.05, 0.95));
  draw.define("w", draw.decades(-2.7, -1));
  const double height = draw.define("A", 1 + draw.decades(-1, 1));
  draw.define("f(s)", draw.one_of(std::array{"exp(-s^2)", "if(abs(s) < 1, 1, 0)", "1 - tanh(s)^2",
                                             "1/(1 + s^2)", "max(0, 1 - s^2)"}));
  return draw.file(scalar_field +
                       "integral(dot(grad(u), grad(v)))\n"
                       "[dirichlet]\nu on left = 0\nu on right = U\n",
                   "maximum(max(u/U, A*f((u/U - m)/w)))", height, 6);
}

/// The wall of a thick body is suddenly heated, and the heat arrives at a point near it.
std::string arrival(Draw& draw) {
  const double length = draw.sides()[0];
  draw.define("U", draw.decades(-3, 6));
  const double depth = draw.define("a", length * draw.evenly(0.03, 0.2));
  const double similarity = draw.evenly(0.6, 2.6);
  draw.define("c", std::erfc(similarity));
  const double time = draw.decades(-4, 4);
  draw.define("k", std::pow(depth / similarity, 2) / (4 * time));
  draw.define("T", time * draw.decades(0.2, 2));
  return draw.file("[time]\nend = T\n" + scalar_field +
                       "integral(dt(u)*v + k*dot(grad(u), grad(v)))\n[dirichlet]\nu on left = U\n",
                   "first_time(u(a, W/2) > c*U)", time, 3);
}

/// A flash heats the wall of a thick body to U, just past the threshold.
std::string threshold_in_time(Draw& draw) {
  const double length = draw.sides()[0];
  const double size = draw.define("U", draw.decades(-3, 4));
  const double end = draw.define("T", draw.decades(-4, 4));
  const double k = draw.define("k", std::pow(length * draw.decades(-3, -1.2), 2) / end);
  draw.define("q", size * std::sqrt(pi * k / end) / 2);
  const double share = draw.define("c", 1 - draw.decades(-2.5, -0.3));
  const std::string goal =
      draw.one_of(std::array{"at(max(0, u/U - c), 0, W/3)", "max(0, u(0, W/3)/U - c)",
                             "time_maximum(integral(max(0, u/U - c), left))/W"});
  return draw.file("[time]\nend = T\n" + scalar_field +
                       "integral(dt(u)*v + k*dot(grad(u), grad(v))) - integral(q*v, left)\n",
                   goal, 1 - share, 3);
}

std::string mode_by_index(Draw& draw) {
  constexpr int most_modes = 40;
  const auto [length, width] = draw.sides();
  const int first = draw.below(2);  // the lowest number of half waves: 0 at hard walls
  std::vector<double> eigenvalues;
  for (int m = first; m <= most_modes; ++m) {
    for (int n = first; n <= most_modes; ++n) {
      eigenvalues.push_back(pi * pi * (m * m + std::pow(n * length / width, 2)));
    }
  }
  std::ranges::sort(eigenvalues);
  const int index = 2 + draw.below(most_modes - 1);
  return draw.file("[fields]\nu = scalar, test v\nlam = eigenvalue(" + std::to_string(index) +
                       ")\n[equation]\nresidual = integral(dot(grad(u), grad(v)) - lam*u*v)\n" +
                       (first == 1 ? "[dirichlet]\nu on boundary = 0\n" : ""),
                   "lam*L^2", eigenvalues[index - 1], 7);
}

}  // namespace

DrawnProblem draw_choice(unsigned seed) {
  constexpr std::array families{std::pair{"threshold in a layer", &threshold_in_layer},
                                std::pair{"threshold in a spot", &threshold_in_spot},
                                std::pair{"extreme in the range", &extreme_in_range},
                                std::pair{"arrival", &arrival},
                                std::pair{"threshold in time", &threshold_in_time},
                                std::pair{"mode by its index", &mode_by_index},
                                std::pair{"threshold in a layer", &threshold_in_layer}};
  return draw_from(families, seed);
}

}  // namespace pudwr::verify
