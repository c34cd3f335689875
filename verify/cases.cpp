// The problems in verify/cases, against their known values.
#include <algorithm>

#include "pudwr/text.hpp"
#include "tests/support/random_shapes.hpp"
#include "verify/claims.hpp"

namespace pudwr::verify {
namespace {

std::vector<std::filesystem::path> cases_in(const std::string& folder) {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(PUDWR_CASES "/" + folder)) {
    if (entry.path().extension() == ".ini") files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

/// A file may ask in a comment for other digits than its own.
std::map<std::string, std::string> digits_asked_in(const std::filesystem::path& path) {
  const std::string text = app::load_problem(path).text;
  const std::size_t at = text.find("# ask: ");
  if (at == std::string::npos) return {};
  return {{"digits", text.substr(at + 7, 1)}};
}

void verify_six_digits(Claims& claims, const std::string& folder) {
  for (const std::filesystem::path& path : cases_in(folder)) {
    const app::ProblemFile file =
        app::load_problem(path, {.adapt = digits_asked_in(path), .wants_digits = true});
    const Level last = answer_to(file);
    claims.at_most(folder + "/" + file.name + " reaches its digits; true error over the bar", 1,
                   last.ending == Ending::accurate ? error_over_bar(file, last) : NAN);
  }
}

/// How a run ends, in the words of a file's "# accept:" line.
std::string outcome_of(const std::filesystem::path& path) {
  try {
    const app::ProblemFile file =
        app::load_problem(path, {.adapt = digits_asked_in(path), .wants_digits = true});
    const Level last = answer_to(file);
    const double ratio = error_over_bar(file, last);
    if (ratio > 1) return "false";
    return last.ending != Ending::accurate ? "short" : ratio <= 1 ? "true" : "done";
  } catch (const InputError&) {
    return "refused";
  } catch (const ComputationError&) {
    return "failed";
  }
}

void verify_outcomes(Claims& claims, const std::string& folder) {
  for (const std::filesystem::path& path : cases_in(folder)) {
    const std::string text = read_file(path, 1 << 20);
    const std::size_t at = text.find("# accept: ");
    const std::string accepted =
        at == std::string::npos ? "true" : text.substr(at + 10, text.find('\n', at) - at - 10);
    const std::string outcome = outcome_of(path);
    claims.holds(
        join({folder + "/" + path.stem().string(), "ends as", outcome + ", of:", accepted}, " "),
        accepted.find(outcome) != std::string::npos);
  }
}

/// The two claims that are not a value within a bar. Returns false for the others.
bool verify_special_claim(Claims& claims, const std::filesystem::path& path) {
  if (path.stem() == "overlapping_cells") {
    std::string refusal;
    try {
      app::load_problem(path);
    } catch (const InputError& error) {
      refusal = error.what();
    }
    claims.holds("claims/overlapping_cells is refused",
                 refusal.find(" overlap") != std::string::npos);
  } else if (path.stem() == "radiation_no_solution") {
    claims.between("claims/radiation_no_solution: the positive root", 433.5, 434,
                   run(path, {.wants_digits = true}).levels.back().goals[0].enriched);
  } else {
    return false;
  }
  return true;
}

/// For a bundled problem whose known values are those of a model or a mesh that differs a little.
void verify_against_others(Claims& claims, const std::string& name, const std::string& source,
                           const std::vector<double>& values, double distance) {
  const Level last = answer_to(app::load_problem(name));
  claims.holds(name + " reaches its digits", last.ending == Ending::accurate);
  for (std::size_t i = 0; i < values.size(); ++i) {
    claims.at_most(join({name + ": relative distance of", last.goals[i].name, "from", source}, " "),
                   distance, std::abs(last.goals[i].enriched / values[i] - 1));
  }
}

}  // namespace

void verify_benchmarks(Claims& claims) { verify_six_digits(claims, "benchmarks"); }
void verify_language(Claims& claims) { verify_six_digits(claims, "language"); }
void verify_transient_cases(Claims& claims) {
  for (const char* folder : {"time", "moving"}) verify_six_digits(claims, folder);
}
void verify_waves(Claims& claims) { verify_six_digits(claims, "waves"); }
void verify_searches(Claims& claims) { verify_six_digits(claims, "find"); }

void verify_hidden_cases(Claims& claims) {
  verify_six_digits(claims, "hidden");
  for (const char* folder : {"defaults", "faults", "choices"}) verify_outcomes(claims, folder);
}

void verify_coupled_problems(Claims& claims) {
  verify_six_digits(claims, "coupling");
  for (const std::string name : {"obstacle", "control"}) {
    const app::ProblemFile file = app::load_problem(name);
    const Level last = answer_to(file);
    claims.at_most(name + " reaches its digits; true error over the bar", 1,
                   last.ending == Ending::accurate ? error_over_bar(file, last) : NAN);
  }
  verify_against_others(claims, "hertz", "Hertz's formula", {0.005 / 0.91, 0.01}, 1e-3);
  verify_against_others(claims, "flag", "FeatFlow's",
                        {14.29426, 0.763746, 2.270493e-5, 8.208773e-4}, 5e-3);
}

void verify_shapes(Claims& claims) {
  verify_six_digits(claims, "shapes");
  verify_six_digits(claims, "curves");
  for (const std::string name : {"cheese_shapes", "cylinder_shapes"}) {
    const app::ProblemFile file = app::load_problem(name, {.adapt = {{"digits", "3"}}});
    claims.at_most(name + " to 3 digits: true error over the bar", 1,
                   error_over_bar(file, solve(file.problem, file.options).levels.back()));
  }
}

void verify_many_shapes(Claims& claims) {
  std::array<int, 3> outcomes{};
  for (unsigned seed = 10'000; seed < 20'000; ++seed) {  // faults were mended on those before
    ++outcomes[static_cast<int>(test::try_random_shape(seed).outcome)];
  }
  claims.at_most("10 000 random shapes: refused for a true reason", 2500, outcomes[1]);
  claims.at_most("10 000 random shapes: a wrong area or a false refusal", 0, outcomes[2]);
}

void verify_layers(Claims& claims) {
  verify_six_digits(claims, "layers");
  const auto level_for = [&](const std::string& eps) {
    const Level level =
        run("pellet", {.definitions = {"eps=" + eps}, .wants_digits = true}).levels.back();
    const GoalValue& goal = level.goals[0];
    claims.at_most("pellet with eps = " + eps + ": true error over the bar of 6 digits", 1,
                   level.ending == Ending::accurate
                       ? std::abs(goal.enriched - reference_of(goal)) / goal.error_bar.value_or(NAN)
                       : NAN);
    return static_cast<double>(level.dofs);
  };
  const double thickest = level_for("1e-2");
  double most = 0;
  for (const char* eps : {"1e-3", "1e-4", "1e-5", "1e-6", "1e-7"}) {
    most = std::max(most, level_for(eps));
  }
  claims.at_most("pellet: the most unknowns over those for eps = 1e-2", 10, most / thickest);
}

void verify_all_digits(Claims& claims) {
  const std::vector<std::filesystem::path> paths = cases_in("benchmarks");
  for (int digits = 2; digits <= 12; ++digits) {
    const std::string asked = std::to_string(digits);
    double worst = 0;
    int reached = 0;
    for (const std::filesystem::path& path : paths) {
      const app::ProblemFile file = app::load_problem(
          path, {.adapt = {{"digits", asked}, {"max_seconds", "300"}}, .wants_digits = true});
      const Result result = solve(file.problem, file.options);
      reached += result.tolerance_met ? 1 : 0;
      const double ratio = error_over_bar(file, result.levels.back());
      worst = std::fmax(worst, worst_case(ratio, result.tolerance_met));
    }
    claims.at_most(asked + " digits: the largest true error over its bar", 1, worst);
    claims.at_least(asked + " digits: problems that reach them", static_cast<double>(paths.size()),
                    reached);
  }
}

// The singularity is about r^0.05, slower than a history can tell, and probes here are large.
void verify_slow_singularity_on_fine_mesh(Claims& claims) {
  Problem problem(Mesh::rectangle({-1, -1}, {1, 1}, 112, 112));
  const auto [u, v] = problem.add_field("u");
  constexpr double contrast = 500;
  problem.set_residual(
      integral(where(symbols::x * symbols::y > 0, contrast, 1) * dot(grad(u), grad(v))));
  problem.add_dirichlet(u, "left", 0);
  problem.add_dirichlet(u, "right", 1);
  problem.add_goal("current", reaction(u, "right"));
  problem.set_reference("current", std::sqrt(contrast));
  const Level last = solve(problem, {.tolerance = 15, .max_levels = 9}).levels.back();
  claims.at_most("checkerboard of contrast 500 on 112 x 112 cells: true error over the bound", 1,
                 error_of(last) / last.error_bound.value_or(NAN));
}

// The adjoint grows like 1/h at the point, and must still be accurate far from there.
void verify_derivative_at_point(Claims& claims) {
  const Levels& levels = run_to(PUDWR_CASES "/benchmarks/nist09_front_mild.ini", 1.2e5);
  claims.between("a derivative at a point: rate of the error from 40 000 unknowns", -1.3, -0.8,
                 rate_of(from(4e4, levels), error_of));
}

void verify_hard_claims(Claims& claims) {
  for (const std::filesystem::path& path : cases_in("claims")) {
    if (verify_special_claim(claims, path)) continue;
    for (const bool wants_digits : {false, true}) {
      const app::ProblemFile file =
          app::load_problem(path, {.adapt = {{"max_dofs", "2e5"}}, .wants_digits = wants_digits});
      claims.at_most("claims/" + file.name + (wants_digits ? ", solve" : ", run") +
                         ": true error over the bar",
                     1, error_over_bar(file, solve(file.problem, file.options).levels.back()));
    }
  }
}

}  // namespace pudwr::verify
