// Families with interfaces, and with obstacles.
#include <numbers>

#include "verify/support/draw.hpp"
#include "verify/support/families.hpp"

namespace pudwr::verify {
namespace {

const std::string two_slabs = "[shapes]\nA = rectangle(0, 0, m, W)\nB = rectangle(m, 0, L, W)\n";
const std::string two_fields =
    "[fields]\na = scalar, test v, on A\nb = scalar, test w, on B\n[equation]\n"
    "residual = integral(ka*dot(grad(a), grad(v)) + kb*dot(grad(b), grad(w)))";

/// The conductivities ka and kb.
std::array<double, 2> two_materials(Draw& draw) {
  const double first = draw.define("ka", draw.decades(-5, 5));
  return {first, draw.define("kb", first * draw.decades(-2.5, 2.5))};
}

/// A mode along the left wall crosses a contact resistance.
std::string contact_resistance(Draw& draw) {
  const auto [length, width] = draw.sides();
  const auto [ka, kb] = two_materials(draw);
  const double joint = draw.define("m", length * draw.evenly(0.1, 0.9));
  const double conductance = draw.define("h", ka / length * draw.decades(-2, 3));
  const double size = draw.define("U", draw.decades(-4, 4));
  const int waves = joint < 2 * width ? draw.below(2) : 0;
  const double wave = draw.define("n", waves) * std::numbers::pi / width + 1e-30 / length;
  const double resistance = std::tanh(wave * (length - joint)) / (kb * wave) + 1 / conductance;
  const double flux =
      size / (resistance * std::cosh(wave * joint) + std::sinh(wave * joint) / (ka * wave));
  draw.mesh = "domain = A + B";
  return draw.file(
      two_slabs + two_fields +
          " + integral(h*(a - b)*(v - w), A.right)\n"
          "[dirichlet]\na on A.left = U*cos(n*pi*y/W)\nb on B.right = 0\n",
      draw.one_of(std::array{"integral(h*(a - b)*cos(n*pi*y/W), A.right)",
                             "integral(side(kb*dot(grad(b), normal), B)*cos(n*pi*y/W), A.right)",
                             "-integral(side(ka*dot(grad(a), normal), A)*cos(n*pi*y/W), A.right)"}),
      flux * width / (waves > 0 ? 2 : 1), 8);
}

/// A round inclusion with an imperfect bond, in a uniform gradient.
std::string bonded_inclusion(Draw& draw) {
  const double outer = draw.define("L", draw.decades(-4, 3));
  const double radius = draw.define("r", outer * draw.evenly(0.1, 0.8));
  const auto [ka, kb] = two_materials(draw);
  const double gap = 1 + ka / (draw.define("h", ka / radius * draw.decades(-2, 3)) * radius);
  const double slope = draw.define("U", draw.decades(-4, 4)) / outer * 2 /
                       (gap + ka / kb + (gap - ka / kb) * std::pow(radius / outer, 2));
  const bool is_product = draw.below(2) == 0;
  draw.mesh = "domain = A + B";
  return draw.file("[shapes]\nA = disc(0, 0, r)\nwhole = disc(0, 0, L)\nB = whole - A\n" +
                       two_fields +
                       " + integral(h*(a - b)*(v - w), A.outline)\n"
                       "[dirichlet]\nb on whole.outline = U*x/L\n",
                   is_product ? "-integral(side(dot(grad(a), normal), A)*"
                                "side(dot(grad(b), normal), B), A.outline)"
                              : "-integral(side(dot(grad(b), normal), B)*x, A.outline)",
                   ka / kb * slope * std::numbers::pi * radius * (is_product ? slope : radius), 7);
}

/// A mode decays on both sides of a membrane.
std::string membrane_in_time(Draw& draw) {
  const auto [length, width] = draw.sides();
  const double size = draw.define("U", draw.decades(-4, 4));
  const double phase = draw.define("p", draw.evenly(0.1, 1.5));
  const double k = draw.define("ka", draw.decades(-5, 5));
  const double rate = k * std::pow(2 * phase / length, 2);
  const double decay = std::exp(-rate * draw.define("T", draw.decades(-1.5, 0.5) / rate));
  draw.define("kb", "ka");
  draw.define("m", "L/2");
  draw.mesh = "domain = A + B";
  return draw.file(two_slabs + "[time]\nend = T\n" + two_fields +
                       " + integral(dt(a)*v + dt(b)*w)"
                       " + integral(ka*p*tan(p)/L*(a - b)*(v - w), A.right)\n"
                       "[initial]\na = U*cos(p*x/m)\nb = -U*cos(p*(L - x)/m)\n",
                   "time_integral(integral(side(kb*dot(grad(b), normal), B), A.right))",
                   size * width * length / 2 * std::sin(phase) / phase * (1 - decay), 6);
}

/// A loaded membrane lies on a tilted floor, or under such a ceiling, in a disc anywhere.
std::string round_contact(Draw& draw) {
  const double length = draw.define("L", draw.decades(-4, 3));
  draw.define("W", "L");
  const double k = draw.define("k", draw.decades(-5, 5));
  const double size = draw.define("U", draw.decades(-4, 4));
  const double radius = draw.define("r", length * draw.decades(-1.6, -0.55));
  const double x0 = draw.define("a", length * draw.evenly(0.3, 0.7));
  const double y0 = draw.define("b", length * draw.evenly(0.3, 0.7));
  const bool is_floor = draw.below(2) == 0;
  draw.define("f", is_floor ? "4*k*U/L^2" : "-4*k*U/L^2");
  draw.define("tilt", draw.evenly(-1, 1));
  draw.define("g", "U*tilt*(1 + x/L)");
  draw.define("s", "(x - a)^2 + (y - b)^2");
  const bool asks_force = draw.below(2) == 0;
  const double far = std::pow(0.95 * length - x0, 2) + std::pow(0.9 * length - y0, 2);
  const double r2 = radius * radius;
  return draw.file(scalar_field +
                       "integral(k*dot(grad(u), grad(v)) + f*v)\n[constraints]\nforce = u " +
                       (is_floor ? ">=" : "<=") +
                       " g\n[dirichlet]\nu on boundary = g + f/(4*k)*(s - r^2 - r^2*log(s/r^2))\n",
                   asks_force ? "integral(force)" : "4*k/f*at(u - g, 0.95*L, 0.9*L)",
                   asks_force ? 4 * k * size / (length * length) * std::numbers::pi * r2
                              : far - r2 - r2 * std::log(far / r2),
                   4);
}

/// A membrane rests on a cap that may be far narrower than the cells.
std::string narrow_cap(Draw& draw) {
  const double outer = draw.define("L", draw.decades(-4, 3));
  const double radius = draw.define("r", outer * draw.decades(-2.5, -0.3));
  const double size = draw.define("U", draw.decades(-4, 4));
  draw.define("k", draw.decades(-5, 5));
  draw.mesh = "disc = 0, 0, L";
  return draw.file(scalar_field +
                       "integral(k*dot(grad(u), grad(v)))\n[constraints]\n"
                       "force = u >= U*(1 - 2*log(r/L) - (x^2 + y^2)/r^2)\n"
                       "[dirichlet]\nu on boundary = 0\n",
                   "integral(u)", std::numbers::pi * size * (outer * outer - radius * radius / 2),
                   4);
}

/// Signorini's problem, with the end of contact anywhere on the bottom.
std::string thin_obstacle(Draw& draw) {
  const double length = draw.sides()[0];
  const double end = draw.define("a", length * draw.evenly(0.05, 0.95));
  const double k = draw.define("k", draw.decades(-5, 5));
  const double size = draw.define("U", draw.decades(-4, 4));
  const bool asks_force = draw.below(2) == 0;
  return draw.file(
      scalar_field +
          "integral(k*dot(grad(u), grad(v)))\n[constraints]\nforce = u >= 0 on "
          "bottom\n[dirichlet]\n"
          "u on left, right, top = U*((x - a)^2 + y^2)^0.75*cos(1.5*atan2(y, x - a))\n",
      asks_force ? "integral(force*x, bottom)" : "integral(u, bottom)",
      0.4 * size * (asks_force ? k * std::pow(end, 2.5) : std::pow(length - end, 2.5)), 6);
}

/// One slab is pushed towards another across a gap, which it may barely close or barely miss.
std::string closing_gap(Draw& draw) {
  const auto [length, width] = draw.sides();
  const auto [ka, kb] = two_materials(draw);
  const double joint = draw.define("m", length * draw.evenly(0.1, 0.9));
  const double size = draw.define("U", draw.decades(-4, 4));
  const double overlap = (draw.below(4) == 0 ? -1 : 1) * size * draw.decades(-4, 0);
  draw.define("g", size - overlap);
  const double pressure = std::fmax(0, overlap) / (joint / ka + (length - joint) / kb);
  const bool asks_force = overlap > 0 && draw.below(2) == 0;
  draw.mesh = "domain = A + B";
  return draw.file(two_slabs + two_fields +
                       "\n[constraints]\npressure = a - b <= g on A.right\n"
                       "[dirichlet]\na on A.left = U\nb on B.right = 0\n",
                   asks_force ? "integral(pressure, A.right)" : "integral(a, A.right)",
                   width * (asks_force ? pressure : size - pressure * joint / ka), 6);
}

/// A substance is used up at a constant rate wherever there is any, and its front travels.
std::string travelling_front(Draw& draw) {
  const double length = draw.sides()[0];
  const double size = draw.define("U", draw.decades(-4, 4));
  draw.define("T", draw.decades(-4, 4));
  const double start = draw.define("a", draw.evenly(0.1, 0.4));
  const double speed = draw.define("c", draw.evenly(0.1, 0.5));
  draw.define("profile(d)", "U*if(d > 0, (exp(c*d) - 1 - c*d)/c^2, 0)");
  const double phase = speed * (start + speed);
  return draw.file(
      "[time]\nend = T\n" + scalar_field +
          "integral(T*dt(u)*v + L^2*dot(grad(u), grad(v)) + U*v)\n"
          "[constraints]\nsaved = u >= 0\n[dirichlet]\nu on left = profile(a + c*t/T)\n"
          "[initial]\nu = profile(a - x/L)\n",
      "integral(u)/W",
      size * length * (std::expm1(phase) - phase - phase * phase / 2) / std::pow(speed, 3), 3);
}

}  // namespace

DrawnProblem draw_interface(unsigned seed) {
  constexpr std::array families{std::pair{"contact resistance", &contact_resistance},
                                std::pair{"bonded inclusion", &bonded_inclusion},
                                std::pair{"membrane in time", &membrane_in_time}};
  return draw_from(families, seed);
}

DrawnProblem draw_obstacle(unsigned seed) {
  constexpr std::array families{
      std::pair{"round contact", &round_contact}, std::pair{"narrow cap", &narrow_cap},
      std::pair{"thin obstacle", &thin_obstacle}, std::pair{"closing gap", &closing_gap},
      std::pair{"travelling front", &travelling_front}};
  return draw_from(families, seed);
}

}  // namespace pudwr::verify
