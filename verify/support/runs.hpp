// Runs of bundled problems, each made once, and the paper's Table 1 to hold them against.
#pragma once

#include <array>
#include <cmath>

#include "apps/reader/problem_file.hpp"
#include "pudwr/solve.hpp"

namespace pudwr::verify {

using Levels = std::vector<Level>;
using Quantity = std::function<double(const Level&)>;

const Result& run(const std::string& problem, const app::Overrides& overrides = {});
/// With no tolerance, until there are so many unknowns.
const Levels& run_to(const std::string& problem, double dofs,
                     const std::string& marking = "fixed-rate");

/// The last level of a solve, or of a search if the file has one.
Level answer_to(const app::ProblemFile& file);
/// The worst goal's true error over its bar. It is NaN if a bar is missing, or all references.
double error_over_bar(const app::ProblemFile& file, const Level& level);
/// Only a run that falls short may lack a bar.
double worst_case(double ratio, bool has_reached);

/// The levels with at least so many unknowns. Throws if there is none.
std::span<const Level> from(double dofs, const Levels& levels);
double largest(std::span<const Level> levels, const Quantity& quantity);
/// The slope of log |quantity| over log(dofs): the median over all pairs of levels, since a signed
/// sum has outliers both ways.
double rate_of(std::span<const Level> levels, const Quantity& quantity);
/// Interpolates between two levels, on logarithmic scales.
double at_dofs(const Levels& levels, double dofs, const Quantity& quantity);

inline double error_of(const Level& level) { return level.error.value_or(NAN); }
inline double effectivity_of(const Level& level) { return level.I_eff.value_or(NAN); }
inline double relative_defect_of(const Level& level) {
  return std::abs(level.identity_defect / level.eta);
}
inline double reference_of(const GoalValue& goal) { return goal.reference.value_or(NAN); }

struct PaperRow {
  int level;
  double dofs;
  double I_eff;
  double I_eff_gamma;
  double eta;
  double eta_h;
  double error;
};

inline constexpr std::array<PaperRow, 11> papers_table{
    {{1, 9, 0.753, 0.237, 7.17e-1, 2.26e-1, 9.52e-1},
     {2, 25, 1.007, 1.836, 1.93e-1, 3.51e-1, 1.91e-1},
     {5, 133, 0.608, 0.910, 4.80e-2, 7.18e-2, 7.89e-2},
     {10, 605, 0.745, 0.858, 1.04e-2, 1.20e-2, 1.39e-2},
     {15, 2365, 0.882, 0.877, 2.61e-3, 2.59e-3, 2.95e-3},
     {20, 8481, 0.923, 0.917, 6.00e-4, 5.95e-4, 6.49e-4},
     {25, 31649, 0.984, 0.973, 2.00e-4, 1.98e-4, 2.03e-4},
     {30, 111793, 0.995, 0.992, 4.27e-5, 4.26e-5, 4.29e-5},
     {35, 410201, 0.999, 0.996, 1.12e-5, 1.12e-5, 1.12e-5},
     {39, 1166237, 1.000, 1.004, 3.74e-6, 3.76e-6, 3.74e-6},
     {40, 1513865, 1.000, 1.000, 2.96e-6, 2.96e-6, 2.96e-6}}};

}  // namespace pudwr::verify
