// The other weights and indicators, and the guaranteed bounds.

#include "verify/claims.hpp"

namespace pudwr::verify {

void verify_estimators(Claims& claims) {
  const auto levels_of = [](const std::string& name,
                            std::map<std::string, std::string> keys) -> const Levels& {
    keys.insert({{"tolerance", "0"}, {"max_dofs", "1e4"}});
    return run(name, {.adapt = keys}).levels;
  };
  for (const auto& [key, value] :
       {std::pair{"indicator", "jumps"}, {"indicator", "filtered"}, {"remainder", "pu"}}) {
    claims.between(std::string("singular with ") + key + " = " + value + ": rate of the error",
                   -1.3, -0.9,
                   rate_of(from(1000, levels_of("singular", {{key, value}})), error_of));
  }
  claims.at_least("singular at 10 000 unknowns: error with kelly over that with jumps", 3,
                  at_dofs(levels_of("singular", {{"indicator", "kelly"}}), 1e4, error_of) /
                      at_dofs(levels_of("singular", {{"indicator", "jumps"}}), 1e4, error_of));
  claims.between("lshape with interpolated weights: effectivity", 0.97, 1.03,
                 effectivity_of(levels_of("lshape", {{"recovery", "interpolated"}}).back()));
  claims.between("singular with smart weights: effectivity", 0.8, 1.25,
                 effectivity_of(levels_of("singular", {{"recovery", "smart"}}).back()));
  for (const std::string name :
       {"lshape", "checker", "darcy_obnosov", "motz_flux", "torsion_cracked"}) {
    const std::string path =
        name.find('_') == std::string::npos ? name : PUDWR_CASES "/benchmarks/" + name + ".ini";
    double worst = 0;  // distance from the middle, in half widths
    for (const bool wants_digits : {false, true}) {
      const Result& result =
          run(path, {.adapt = {{"guaranteed", "yes"}, {"max_dofs", wants_digits ? "1e5" : "2000"}},
                     .wants_digits = wants_digits});
      for (const Level& level : result.levels) {
        const double lower = level.goals[0].lower.value_or(HUGE_VAL);
        const double upper = level.goals[0].upper.value_or(HUGE_VAL);
        const double place =
            std::abs(2 * reference_of(level.goals[0]) - lower - upper) / (upper - lower);
        worst = place <= worst ? worst : place;
      }
      if (wants_digits && !result.tolerance_met) worst = HUGE_VAL;
    }
    claims.at_most(name + ": the truth's place in the guaranteed interval, on all levels", 1,
                   worst);
  }
}

}  // namespace pudwr::verify
