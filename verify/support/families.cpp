#include "verify/support/families.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "verify/support/draw.hpp"

namespace pudwr::verify {
namespace {

using std::numbers::pi;

/// A bump or a step in s, and its primitive as a formula, if the language has one, and as a number.
struct Shape {
  const char* formula;
  const char* primitive_formula;
  double (*primitive)(double);
  bool is_step;
};

constexpr std::array<Shape, 7> shapes{{
    {"exp(-s^2)", nullptr, [](double s) { return std::sqrt(pi) / 2 * std::erf(s); }, false},
    {"if(s > 0 and s < 1, 1, 0)", "max(0, min(s, 1))",
     [](double s) { return std::fmax(0, std::fmin(s, 1)); }, false},
    {"max(0, 1 - abs(s))", nullptr,
     [](double s) { return std::abs(s) > 1 ? std::copysign(0.5, s) : s - s * std::abs(s) / 2; },
     false},
    {"(1 - tanh(s)^2)", "tanh(s)", [](double s) { return std::tanh(s); }, false},
    {"1/(1 + s^2)", "atan(s)", [](double s) { return std::atan(s); }, false},
    {"if(s > 0, 1, 0)", "max(s, 0)", [](double s) { return std::fmax(s, 0); }, true},
    {"(1 + tanh(s))/2", nullptr,
     [](double s) { return std::fmax(s, 0) + std::log1p(std::exp(-2 * std::abs(s))) / 2; }, true},
}};

/// A feature of height A and width w at u = m, somewhere between 0 and U.
struct RangeFeature {
  explicit RangeFeature(Draw& draw)
      : shape(shapes[draw.below(shapes.size())]), range(draw.define("U", draw.decades(-3, 4))) {
    const double middle = draw.define("m", range * draw.evenly(0.05, 0.95));
    const double width = draw.define("w", range * draw.decades(-4, -0.5));
    const double height = draw.define(
        "A", shape.is_step ? draw.decades(-1, 1.3) : draw.decades(-2, 0.3) * range / width);
    area = height * width *
           (shape.primitive((range - middle) / width) - shape.primitive(-middle / width));
  }

  Shape shape;
  double range;
  double area = 0;  // between 0 and U
};

/// With K the primitive of k, K(u) is linear in x.
std::string kirchhoff(Draw& draw) {
  const auto [length, width] = draw.sides();
  const double k = draw.define("k", draw.decades(-6, 6));
  const RangeFeature feature(draw);
  draw.define("f(s)", feature.shape.formula);
  return draw.file(scalar_field +
                       "integral(k*(1 + A*f((u - m)/w))*dot(grad(u), grad(v)))\n"
                       "[dirichlet]\nu on left = 0\nu on right = U\n",
                   "reaction(u, right)", k * width / length * (feature.range + feature.area), 5);
}

/// A uniform state is heated from 0 to U, through a feature of its capacity or of the goal.
std::string heating(Draw& draw) {
  draw.sides();
  const double power = draw.define("q", draw.decades(-4, 4));
  const RangeFeature feature(draw);
  const int kind = draw.below(3);
  const bool is_dose = kind == 0;
  const bool is_enthalpy = kind == 1 && feature.shape.primitive_formula != nullptr;
  draw.define("T", (feature.range + (is_dose ? 0 : feature.area)) / power);
  const std::string storage = is_dose       ? "dt(u)"
                              : is_enthalpy ? "dt(u + A*w*f((u - m)/w))"
                                            : "(1 + A*f((u - m)/w))*dt(u)";
  draw.define("f(s)", is_enthalpy ? feature.shape.primitive_formula : feature.shape.formula);
  return draw.file(
      "[time]\nend = T\n" + scalar_field + "integral(" + storage +
          "*v + L^2/T*dot(grad(u), grad(v)) - q*v)\n",
      is_dose ? "U + q*time_integral(integral(A*f((u - m)/w)))/(L*W)" : "integral(u)/(L*W)",
      feature.range + (is_dose ? feature.area : 0), 5);
}

/// The square of the amplitude is logistic, whether or not the state also rotates.
std::string growth(Draw& draw) {
  draw.sides();
  draw.define("U", draw.decades(-3, 3));
  const double start = draw.define("seed", draw.decades(-11, -2));
  const double end = draw.define("T", draw.decades(-4, 4));
  const double rate = draw.define("g", draw.decades(0.5, 2.3) / end);
  draw.define("turn", rate * draw.decades(-1, 0.7));
  const double truth = 1 + 1 / (1 + (1 / (start * start) - 1) * std::exp(-2 * rate * end));
  if (draw.below(3) > 0) {
    return draw.file("[time]\nend = T\n" + scalar_field +
                         "integral(dt(u)*v + g*L^2*dot(grad(u), grad(v)) - g*(1 - (u/U)^2)*u*v)\n"
                         "[initial]\nu = seed*U\n",
                     "1 + integral((u/U)^2)/(L*W)", truth, 5);
  }
  return draw.file(
      "[time]\nend = T\n[fields]\nu = vector, test v\n[equation]\nresidual = integral(dot(dt(u), v)"
      " + g*L^2*inner(grad(u), grad(v)) - g*(1 - dot(u, u)/U^2)*dot(u, v)"
      " + turn*(u[1]*v[0] - u[0]*v[1]))\n[initial]\nu = [seed*U, 0]\n",
      "1 + integral(dot(u, u)/U^2)/(L*W)", truth, 4);
}

/// A mode of the heat equation, which a reaction makes decay or grow.
std::string mode(Draw& draw) {
  const double length = draw.sides()[0];
  const double size = draw.define("U", draw.decades(-6, 6));
  const double end = draw.define("T", draw.decades(-4, 4));
  const double waves = draw.define("n", 1 + draw.below(4));
  const double diffused = draw.decades(-3, 0.7);
  draw.define("k", diffused / end * std::pow(length / (waves * pi), 2));
  const double grown = draw.define("g", draw.evenly(-3, 6) / end) * end;
  return draw.file("[time]\nend = T\n" + scalar_field +
                       "integral(dt(u)*v + k*dot(grad(u), grad(v)) - g*u*v)\n"
                       "[dirichlet]\nu on left, right = 0\n[initial]\nu = U*sin(n*pi*x/L)\n",
                   "integral(u*sin(n*pi*x/L))/(L*W)", size * std::exp(grown - diffused) / 2, 6);
}

/// A mode along the left wall dies out in a layer, by reaction or against a flow.
std::string layer(Draw& draw) {
  const auto [length, width] = draw.sides();
  const double size = draw.define("U", draw.decades(-6, 6));
  const double depth = draw.define("d", length * draw.decades(-7, -1.7));
  const double wave = draw.define("n", draw.below(3)) * pi / width;
  const bool has_flow = draw.below(2) == 0;
  const double rate =
      has_flow ? 0.5 / depth + std::hypot(0.5 / depth, wave) : std::hypot(1 / depth, wave);
  return draw.file(scalar_field + "integral(d^2*dot(grad(u), grad(v))" +
                       (has_flow ? " - d*grad(u)[0]" : " + u") +
                       "*v)\n[dirichlet]\nu on left = U*cos(n*pi*y/W)\nu on right = 0\n",
                   "integral(u*cos(n*pi*y/W))", size * width / (wave > 0 ? 2 : 1) / rate, 8);
}

/// A broad hot spot, and far from it a narrow one that is hotter.
std::string peaks(Draw& draw) {
  draw.sides();
  const double size = draw.define("U", draw.decades(-3, 3));
  const double height = draw.define("A", 1 + draw.decades(-2, 0.5));
  draw.define("w", draw.decades(-2.7, -1.3));
  draw.define("a", draw.evenly(0.75, 0.95));
  draw.define("b", draw.evenly(0.1, 0.9));
  draw.define("spot(p, q, r)", "exp(-((x/L - p)^2 + (y/W - q)^2)/r^2)");
  draw.define("exact", "U*(1 + spot(0.2, 0.5, 0.1) + A*spot(a, b, w))");
  return draw.file(scalar_field +
                       "integral(dot(grad(u), grad(v)) + div(grad(exact))*v)\n"
                       "[dirichlet]\nu on boundary = exact\n",
                   "maximum(u)", size * (1 + height), 5);
}

}  // namespace

DrawnProblem draw_problem(unsigned seed) {
  constexpr std::array families{std::pair{"Kirchhoff", &kirchhoff}, std::pair{"heating", &heating},
                                std::pair{"growth", &growth},       std::pair{"mode", &mode},
                                std::pair{"layer", &layer},         std::pair{"heating", &heating},
                                std::pair{"peaks", &peaks}};
  return draw_from(families, seed);
}

}  // namespace pudwr::verify
