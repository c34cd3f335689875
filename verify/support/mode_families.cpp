#include "verify/support/mode_families.hpp"

#include <algorithm>
#include <numbers>
#include <vector>

#include "verify/support/draw.hpp"

namespace pudwr::verify {
namespace {

constexpr int highest_drawn_mode = 40;

/// The sorted values of `eigenvalue(kx, ky)` for the wave numbers of a rectangle.
std::vector<double> spectrum_of_rectangle(const std::array<double, 2>& sides, int fewest_half_waves,
                                          const auto& eigenvalue) {
  std::vector<double> all;
  for (int m = fewest_half_waves; m <= 2 * highest_drawn_mode; ++m) {
    for (int n = fewest_half_waves; n <= 2 * highest_drawn_mode; ++n) {
      all.push_back(eigenvalue(std::numbers::pi * m / sides[0], std::numbers::pi * n / sides[1]));
    }
  }
  std::ranges::sort(all);
  return all;
}

/// A membrane that is stiffer along x, with fixed or free edges.
struct Membrane {
  explicit Membrane(Draw& draw) : is_fixed(draw.below(2) == 1) {
    const std::array<double, 2> sides = draw.sides();
    const double stiffness = draw.define("c", draw.decades(0, 1));
    eigenvalues = spectrum_of_rectangle(sides, is_fixed ? 1 : 0, [&](double kx, double ky) {
      return (stiffness * kx * kx + ky * ky) * sides[0] * sides[0];
    });
  }

  std::string sections(const std::string& choice) const {
    return "[fields]\nu = scalar, test v\nlam = eigenvalue(" + choice +
           ")\n[equation]\nresidual = integral(c*grad(u)[0]*grad(v)[0] + grad(u)[1]*grad(v)[1] - "
           "lam/L^2*u*v)\n" +
           (is_fixed ? "[dirichlet]\nu on boundary = 0\n" : "");
  }

  bool is_fixed;
  std::vector<double> eigenvalues;
};

std::string range_of_modes(Draw& draw) {
  const Membrane membrane(draw);
  const int first = 2 + draw.below(highest_drawn_mode - 8);
  const int last = first + draw.below(8);
  std::string text = membrane.sections(std::to_string(first) + " to " + std::to_string(last));
  text += "[reference]\n";
  for (int k = first; k <= last; ++k) {
    text += "J_" + std::to_string(k) + " = " + to_text(membrane.eigenvalues[k - 1], 17) + "\n";
  }
  return draw.file(text, "lam", std::nullopt, 8);
}

/// The target may be only just nearer to one eigenvalue than to the next.
std::string nearest_mode(Draw& draw) {
  const Membrane membrane(draw);
  const int below = 2 + draw.below(highest_drawn_mode);
  const bool is_upper = draw.below(2) == 1;
  const double share = 0.5 + (is_upper ? 0.5 : -0.5) * draw.decades(-2, 0);
  draw.define("target",
              std::lerp(membrane.eigenvalues[below - 1], membrane.eigenvalues[below], share));
  return draw.file(membrane.sections("near target"), "lam",
                   membrane.eigenvalues[is_upper ? below : below - 1], 8);
}

/// The onset of convection in a porous box. Each eigenvalue has a negative twin.
std::string porous_convection(Draw& draw) {
  const std::array<double, 2> sides = draw.sides();
  const std::vector<double> eigenvalues = spectrum_of_rectangle(
      sides, 1, [&](double kx, double ky) { return (kx * kx + ky * ky) / kx * sides[1]; });
  const int index = 1 + draw.below(10);
  return draw.file("[fields]\npsi = scalar, test a\nT = scalar, test s\nR = eigenvalue(" +
                       std::to_string(index) +
                       ")\n[equation]\nresidual = integral(dot(grad(psi), grad(a)) + dot(grad(T), "
                       "grad(s)) - R/W*(grad(psi)[0]*s + T*grad(a)[0]))\n[dirichlet]\n"
                       "psi on boundary = 0\nT on top, bottom = 0\n",
                   "R", eigenvalues[index - 1], 8);
}

}  // namespace

DrawnProblem draw_modes(unsigned seed) {
  constexpr std::array families{std::pair{"range of modes", &range_of_modes},
                                std::pair{"nearest mode", &nearest_mode},
                                std::pair{"porous convection", &porous_convection}};
  return draw_from(families, seed);
}

}  // namespace pudwr::verify
