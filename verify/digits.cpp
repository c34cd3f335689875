// How fast the error falls: under hp refinement, and with the degree in time.
#include "verify/claims.hpp"

namespace pudwr::verify {
namespace {

/// Digits won per unit of the cube root of the unknowns. An algebraic rate makes it fall to zero.
double gain_between(const Level& early, const Level& late) {
  return std::log10(std::abs(early.eta / late.eta)) /
         (std::cbrt(late.dofs) - std::cbrt(early.dofs));
}

/// The solution is bilinear in space, and not a polynomial in time; or the other way round, and
/// then so is the solution on every mesh, since all terms are under dt.
Problem manufactured_in_time(bool is_exact_in_space) {
  using symbols::x;
  using symbols::y;
  const Expression t = current_time();
  const Expression exact = is_exact_in_space ? exp(-3 * t) * (1 + x * y) : t * sin(2 * x) * exp(y);
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}, 2, 2));
  const auto [u, v] = problem.add_field("u");
  problem.set_time(0, 1);
  const auto form = [&, v = v](const Expression& w) {
    return dt(w) * v +
           (is_exact_in_space ? dot(grad(w), grad(v)) + 2 * w * v : dot(grad(dt(w)), grad(v)));
  };
  problem.set_residual(integral(form(u) - form(exact)));
  problem.set_initial(u, exact);
  problem.add_goal("J", integral(is_exact_in_space ? u : u * u));
  return problem;
}

}  // namespace

void verify_exponential_convergence(Claims& claims) {
  for (const auto& [name, truth] : {std::pair{"lshape", 0.21407580268653}, {"checker", 3.}}) {
    std::vector<Level> ends;
    for (const char* digits : {"3", "7", "11"}) {
      ends.push_back(run(name, {.adapt = {{"digits", digits}}}).levels.back());
    }
    const std::string claim = std::string(name) + ", solve: ";
    claims.at_most(claim + "relative error with 11 digits", 1e-11,
                   std::abs(ends[2].goals[0].enriched / truth - 1));
    claims.at_least(claim + "digits per cube root of the unknowns, from 7 to 11", 0.2,
                    gain_between(ends[1], ends[2]));
    claims.at_least(claim + "that over the same from 3 to 7 digits", 0.6,
                    gain_between(ends[1], ends[2]) / gain_between(ends[0], ends[1]));
  }
}

void verify_orders_in_time(Claims& claims) {
  const double truth = 1.25 * std::exp(-3.);
  for (const int r : {0, 1, 2}) {
    const Levels levels =
        solve(manufactured_in_time(true),
              {.tolerance = 0, .max_levels = 4, .marking = Marking::uniform, .time_degree = r})
            .levels;
    const auto error = [&](const Level& level) { return level.goals[0].value - truth; };
    const Level& early = levels[levels.size() - 2];
    const Level& late = levels.back();
    const std::string claim = "degree " + std::to_string(r) + " in time, space exact: ";
    claims.between(
        claim + "order at the end", 2 * r + 0.85, 2 * r + 1.15,
        std::log(error(early) / error(late)) / (std::log(late.steps) - std::log(early.steps)));
    claims.at_most(claim + "eta_space", 1e-12,
                   largest(levels, [](const Level& l) { return std::abs(l.eta_space); }));
    claims.at_most(claim + "identity defect", 1e-12,
                   largest(levels, [](const Level& l) { return std::abs(l.identity_defect); }));
  }
  const Levels levels =
      solve(manufactured_in_time(false), {.tolerance = 0, .max_levels = 3, .time_degree = 1})
          .levels;
  claims.at_most("time exact: eta_time over eta_space", 1e-6, largest(levels, [](const Level& l) {
                   return std::abs(l.eta_time / l.eta_space);
                 }));
}

}  // namespace pudwr::verify
