// Searches in one unknown p whose answers are known: sharp and competing optima, kinks, clustered
// roots, and roots between poles.
#include <algorithm>
#include <complex>
#include <functional>
#include <numbers>

#include "verify/support/draw.hpp"
#include "verify/support/families.hpp"

namespace pudwr::verify {
namespace {

using Real = long double;
using ClosedForm = std::function<Real(Real)>;
constexpr Real half_turn = std::numbers::pi_v<Real>;
constexpr int grid_intervals = 200'000;

const std::string complex_field = "[fields]\nu = scalar, test v, complex\n[equation]\nresidual = ";
/// The mean of u is f(p).
const std::string loaded_rod =
    scalar_field + "integral(L^2*dot(grad(u), grad(v)) - 3*f(p)*v)\n[dirichlet]\nu on left = 0\n";

/// The range of p and its first guess. The true answers come from a dense grid and bisection.
struct SearchRange {
  SearchRange(Draw& draw, double from, double to)
      : low(draw.define("low", from)),
        high(draw.define("high", to)),
        guess(draw.define("p", draw.evenly(from, to))) {}

  /// The points at which the function changes from negative to positive, or the other way too.
  std::vector<Real> sign_changes(const ClosedForm& f, bool both_ways) const {
    std::vector<Real> points;
    for (int i = 0; i < grid_intervals; ++i) {
      Real a = low + (high - low) * i / grid_intervals;
      Real b = low + (high - low) * (i + 1) / grid_intervals;
      const bool is_negative = f(a) < 0;
      if (is_negative == (f(b) < 0) || !(is_negative || both_ways)) continue;
      for (int step = 0; step < 50; ++step) {
        ((f((a + b) / 2) < 0) == is_negative ? a : b) = (a + b) / 2;
      }
      points.push_back(a);
    }
    return points;
  }
  Real nearest_root(const ClosedForm& f) const {
    return std::ranges::min(sign_changes(f, true), {}, [&](Real x) { return std::abs(x - guess); });
  }
  /// The best interior minimum of a smooth function. The families keep the ends worse than that.
  Real least(const ClosedForm& f) const {
    const Real h = (high - low) * 1e-8;
    return std::ranges::min(sign_changes([&](Real x) { return f(x + h) - f(x - h); }, false), {},
                            f);
  }

  double low;
  double high;
  double guess;
};

std::string search_file(Draw& draw, const std::string& sections, const std::string& goal,
                        const std::string& aim, Real p, Real value) {
  return "# digits: 10\n" + draw.file(sections + "[find]\np = low, high\n" + aim + "\n", goal,
                                      static_cast<double>(value), 7,
                                      "p = " + to_text(static_cast<double>(p), 17) + "\n");
}

/// The highest of several resonances of a lightly damped bar, at a sensor that weighs them.
std::string resonances(Draw& draw) {
  draw.sides();
  const Real loss = draw.define("loss", draw.decades(-4, -1.5));
  const Real sensor = draw.define("s", draw.evenly(0.1, 1));
  const Real power = draw.define("n", draw.evenly(0, 1.5));
  const double from = draw.evenly(0.2, 1.2);
  const SearchRange range(draw, from,
                          (1 + draw.below(4) + draw.evenly(-0.2, 0.2)) * std::numbers::pi);
  const auto gain = [&](Real p) {
    const std::complex<Real> k = p / std::sqrt(std::complex<Real>(1, loss));
    return std::pow(p, power) * std::abs(std::cos(k * (1 - sensor)) / std::cos(k));
  };
  const Real p = range.least([&](Real x) { return -gain(x); });
  return search_file(draw,
                     complex_field +
                         "integral((1 + 1j*loss)*L^2*dot(grad(u), grad(v)) - p^2*u*v)\n"
                         "[dirichlet]\nu on left = 1\n",
                     "p^n*abs(u(s*L, W/2))", "maximise = J", p, gain(p));
}

/// Without damping the response also changes sign at its poles, which are not roots.
std::string roots_between_poles(Draw& draw) {
  draw.sides();
  const Real wanted = draw.define("c", (1 + draw.decades(-3, 2)) * (2 * draw.below(2) - 1));
  const double from = draw.evenly(0.3, 1.2);
  const SearchRange range(draw, from, draw.evenly(6.5, 12));
  return search_file(
      draw,
      scalar_field + "integral(L^2*dot(grad(u), grad(v)) - p^2*u*v)\n[dirichlet]\nu on left = 1\n",
      "u(L, W/2)", "such_that = J == c",
      range.nearest_root([&](Real p) { return wanted * std::cos(p) - 1; }), wanted);
}

/// The first free tone of a rectangle is highest where two tones cross.
std::string crossing_tones(Draw& draw) {
  const double size = draw.define("S", draw.decades(-3, 3));
  const double stiffness = draw.define("k", draw.decades(-1, 1));
  const double best = std::pow(stiffness, 0.25);
  const double from = best / draw.evenly(1.05, 2);
  const SearchRange range(draw, from, best * draw.evenly(1.05, 2));
  draw.define("L", "S*p");
  draw.define("W", "S/p");
  return search_file(draw,
                     "[fields]\nu = scalar, test v\nlam = eigenvalue(2)\n[equation]\nresidual = "
                     "integral(k*grad(u)[0]*grad(v)[0] + grad(u)[1]*grad(v)[1] - lam*u*v)\n",
                     "lam", "maximise = J", best, std::pow(half_turn * best / size, 2));
}

/// Two or three roots that nearly coincide, with the guess anywhere.
std::string clustered_roots(Draw& draw) {
  draw.sides();
  const double size = draw.define("U", draw.decades(-4, 4));
  const double first = draw.define("a", draw.evenly(0.1, 0.8));
  const double second = draw.define("b", first + draw.decades(-3.5, -1));
  const double third =
      draw.define("c", draw.below(2) == 0 ? second + draw.decades(-2.5, -1) : draw.evenly(0, 1));
  draw.define("g", draw.evenly(-4, 4));
  draw.define("f(s)", "U*(1 + (s - a)*(s - b)*(s - c)*exp(g*s))");
  const SearchRange range(draw, 0, 1);
  return search_file(
      draw, loaded_rod, "integral(u)/(L*W)", "such_that = J == U",
      range.nearest_root([&](Real p) { return (p - first) * (p - second) * (p - third); }), size);
}

/// A broad well, and a narrow one that may be a little or much deeper.
std::string competing_wells(Draw& draw) {
  draw.sides();
  const Real size = draw.define("U", draw.decades(-4, 4));
  const Real broad = draw.define("a", draw.evenly(0.2, 0.8));
  const Real narrow = draw.define("b", draw.evenly(0.05, 0.95));
  const bool is_gaussian = draw.below(2) == 0;
  const Real width = draw.define("w", draw.decades(is_gaussian ? -2.1 : -3, -1));
  const Real depth = draw.define("A", draw.decades(-1.5, 0.3));
  draw.define("well(s)", is_gaussian ? "exp(-s^2)" : "1/(1 + s^2)");
  draw.define("f(s)", "U*(3 + (s - a)^2 - A*well((s - b)/w))");
  const SearchRange range(draw, 0, 1);
  const auto f = [&](Real p) {
    const Real s = (p - narrow) / width;
    return std::pow(p - broad, 2) - depth * (is_gaussian ? std::exp(-s * s) : 1 / (1 + s * s));
  };
  const Real p = range.least(f);
  return search_file(draw, loaded_rod, "integral(u)/(L*W)", "minimise = J", p, size * (3 + f(p)));
}

/// The hotter of two parts is coolest at a kink, beside a smooth minimum that may be better.
std::string minimax(Draw& draw) {
  draw.sides();
  const double scale = draw.define("P", draw.decades(-4, 4));
  draw.define("m", draw.decades(-1, 0.5));
  draw.define("n", draw.decades(-1, 0.5));
  const double smooth = draw.define("b", draw.evenly(2, 4));
  const double level = draw.define("c", 1 + draw.decades(-4, -1.5) * (2 * draw.below(2) - 1));
  draw.define("f(s)", "min(max((s/P)^m, (P/s)^n), c + m*(s/P - b)^2)");
  const double from = scale * draw.evenly(0.1, 0.8);
  const SearchRange range(draw, from, scale * draw.evenly(4.5, 20));
  const bool kink_wins = level > 1;
  return search_file(draw, loaded_rod, "integral(u)/(L*W)", "minimise = J",
                     kink_wins ? scale : scale * smooth, kink_wins ? 1 : level);
}

/// The position of a sensor in a wavy field, which occurs only in the goal.
std::string sensor_position(Draw& draw) {
  draw.sides();
  const Real waves = draw.define("n", draw.evenly(8, 25));
  const Real decay = draw.define("g", draw.evenly(0.02, 1));
  draw.define("exact", "2 + exp(-g*x/L)*sin(n*x/L)");
  const SearchRange range(draw, 0, 1);
  const auto field = [&](Real p) { return 2 + std::exp(-decay * p) * std::sin(waves * p); };
  const Real wanted = draw.define("c", draw.evenly(1.6, 2.6));
  const bool is_root = draw.below(2) == 0;
  const Real p =
      is_root ? range.nearest_root([&](Real x) { return field(x) - wanted; }) : range.least(field);
  return search_file(draw,
                     scalar_field +
                         "integral(dot(grad(u), grad(v)) + div(grad(exact))*v)\n"
                         "[dirichlet]\nu on left, right = exact\n",
                     "u(p*L, W/3)", is_root ? "such_that = J == c" : "minimise = J", p, field(p));
}

}  // namespace

DrawnProblem draw_search(unsigned seed) {
  constexpr std::array families{std::pair{"resonances", &resonances},
                                std::pair{"roots between poles", &roots_between_poles},
                                std::pair{"crossing tones", &crossing_tones},
                                std::pair{"clustered roots", &clustered_roots},
                                std::pair{"competing wells", &competing_wells},
                                std::pair{"minimax", &minimax},
                                std::pair{"sensor position", &sensor_position}};
  return draw_from(families, seed);
}

}  // namespace pudwr::verify
