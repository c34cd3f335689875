// Generated problems: against their known values, and against other views of themselves.
#include <numeric>

#include "verify/claims.hpp"
#include "verify/support/mode_families.hpp"

namespace pudwr::verify {
namespace {

using Seeds = std::vector<unsigned>;

Seeds seeds_from(unsigned first, std::size_t count) {
  Seeds seeds(count);
  std::iota(seeds.begin(), seeds.end(), first);
  return seeds;
}

app::ProblemFile file_of(const DrawnProblem& drawn) {
  return app::parse_problem({"drawn.ini", drawn.text},
                            {.adapt = {{"max_seconds", "20"}}, .wants_digits = true},
                            Mesh::read_gmsh);
}

struct Trial {
  double error_over_bar;
  bool has_reached;
};

Trial against_truth(const DrawnProblem& drawn) {
  const app::ProblemFile file = file_of(drawn);
  const Level level = answer_to(file);
  return {error_over_bar(file, level), level.ending == Ending::accurate};
}

/// If the bars of two views do not overlap, one of them is false.
Trial against_other_view(unsigned seed) {
  const Level one = answer_to(file_of(draw_combination(seed, 0)));
  const Level other = answer_to(file_of(draw_combination(seed, 1)));
  const double gap = std::abs(one.goals[0].enriched - other.goals[0].enriched);
  const double bars = one.goals[0].error_bar.value_or(NAN) + other.goals[0].error_bar.value_or(NAN);
  return {gap == 0 ? 0 : gap / bars,
          one.ending == Ending::accurate && other.ending == Ending::accurate};
}

void verify_seeds(Claims& claims, const std::string& kind, const Seeds& seeds,
                  const std::function<Trial(unsigned)>& run_seed) {
  double worst = 0;
  int reached = 0;
  for (const unsigned seed : seeds) {
    try {
      const auto [ratio, has_reached] = run_seed(seed);
      if (ratio > 1) {
        claims.at_most(kind + ", seed " + std::to_string(seed) + ": error over the bar", 1, ratio);
      }
      worst = std::fmax(worst, worst_case(ratio, has_reached));
      reached += has_reached ? 1 : 0;
    } catch (const ComputationError&) {  // an honest failure, which counts as not reached
    }
  }
  const std::string name = std::to_string(seeds.size()) + " " + kind + ": ";
  claims.at_most(name + "the largest error over its bar", 1, worst);
  claims.at_least(name + "the share that reach their digits", 0.9,
                  reached / static_cast<double>(seeds.size()));
}

void verify_generated(Claims& claims, const Seeds& problems, const Seeds& choices,
                      const Seeds& searches, const Seeds& pairs, const Seeds& modes) {
  verify_seeds(claims, "generated problems", problems,
               [](unsigned seed) { return against_truth(draw_problem(seed)); });
  verify_seeds(claims, "goals that make a choice", choices,
               [](unsigned seed) { return against_truth(draw_choice(seed)); });
  verify_seeds(claims, "searches", searches,
               [](unsigned seed) { return against_truth(draw_search(seed)); });
  verify_seeds(claims, "pairs of views", pairs, against_other_view);
  verify_seeds(claims, "eigenproblems", modes,
               [](unsigned seed) { return against_truth(draw_modes(seed)); });
}

void verify_curved_interfaces(Claims& claims, const Seeds& seeds) {
  verify_seeds(claims, "curved interfaces", seeds,
               [](unsigned seed) { return against_truth(draw_curve(seed)); });
}

void verify_couplings(Claims& claims, const Seeds& interfaces, const Seeds& obstacles) {
  verify_seeds(claims, "problems with an interface", interfaces,
               [](unsigned seed) { return against_truth(draw_interface(seed)); });
  verify_seeds(claims, "problems with an obstacle", obstacles,
               [](unsigned seed) { return against_truth(draw_obstacle(seed)); });
}

}  // namespace

// After the first few of each kind come the seeds that have shown a fault.
void verify_few_generated(Claims& claims) {
  verify_generated(
      claims, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 35, 146, 203, 391, 1818, 2958, 10759},
      {0, 1, 2, 3, 4, 5, 6, 16, 31, 42, 51, 63, 65, 1073, 1297, 3041, 3053, 3312, 4602, 4705, 5272},
      seeds_from(0, 7),
      {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 62, 111, 3098, 5263, 5321, 5436, 9047, 10131},
      {0, 1, 2, 3, 4, 5, 36});
  verify_curved_interfaces(claims, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 59, 95});
  verify_couplings(claims, seeds_from(0, 9), {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 3031});
}

// Faults were mended on lower seeds than these.
void verify_many_generated(Claims& claims) {
  verify_generated(claims, seeds_from(3000, 1000), seeds_from(5000, 1000), seeds_from(3000, 140),
                   seeds_from(3000, 1000), seeds_from(3000, 300));
  verify_curved_interfaces(claims, seeds_from(3000, 300));
  verify_couplings(claims, seeds_from(4000, 150), seeds_from(4000, 150));
}

}  // namespace pudwr::verify
