#include "dwr/time/instability.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "fem/form/structure.hpp"
#include "fem/kernel/cell_matrix_builder.hpp"
#include "pudwr/timing.hpp"
#include "solver/eigen/growth.hpp"

namespace pudwr::detail {
namespace {

/// A mode that grows by less than exp(harmless_exponent) in the remaining time needs no shorter
/// steps, since the error estimate accounts for such mild growth.
constexpr double harmless_exponent = 2;
/// After growth by exp(revealing_exponent), even a disturbance of the size of round-off is visible.
/// So each search shortens the steps only for as long as that growth takes.
constexpr double revealing_exponent = 40;
/// The numerical damping of a time step may cancel at most this fraction of an oscillating mode's
/// growth.
constexpr double damped_share = 0.1;
/// A state counts as at rest if its relative rate of change is below this times the growth rate.
constexpr double at_rest_within = 1e3 * std::numeric_limits<double>::epsilon();
/// Round-off decides the outcome if, in a state at rest, it can still grow by
/// exp(deciding_exponent).
constexpr double deciding_exponent = 25;
constexpr std::size_t most_steps_for_growth = 20'000;

// The longest step that does not suppress a mode with the growth rate lambda = `rate`. With z =
// lambda dt, the stability function of degree k has its poles beyond |z| = k + 1, and damps an
// oscillation by about (k! / (2k + 1)!)^2 |z|^(2k + 2) / 2. The enriched space has k = degree + 1.
double longest_step_for(std::complex<double> rate, int degree) {
  const double k = degree + 1;
  const double damping = std::pow(std::tgamma(k + 1) / std::tgamma(2 * k + 2), 2) / 2;
  const double undamped =
      std::pow(damped_share * rate.real() / std::abs(rate) / damping, 1 / (2 * k + 1));
  return std::min(k / 2, undamped) / std::abs(rate);
}

/// Extracts the derivatives with respect to u (block 0) or dt(u) (block 1), which each cell's
/// matrix holds side by side.
CellMatrices block_of(const CellMatrices& doubled, const Space& space, int block) {
  CellMatrices matrix(space);
  for (Index cell = 0; cell < space.forest().cell_count(); ++cell) {
    const int n = space.layout(cell).size();
    for (int row = 0; row < n; ++row) {
      std::copy_n(&doubled.of(cell)[(2 * row + block) * n], n, &matrix.of(cell)[row * n]);
    }
  }
  return matrix;
}

std::vector<std::complex<double>> rates_at(TimedProblem& timed, int degree, const Sample& sample,
                                           double longest_step, double harmless_rate) {
  const Space space = timed.stated.plain().make_space(timed.forest(), degree);
  const Copies doubled(space, 2);
  CellAssembler assembler(timed.integrator(), timed.stated.whole().residual, *doubled.space());
  timed.set_clock({sample.time, longest_step}, {0, 0, {}, {}, 0});
  const CellMatrices& both = assembler.assemble(
      timed.with_known({{Role::unknown, doubled.space().get(), doubled.pack({sample.u})}}));
  return growing_rates(block_of(both, space, 0), block_of(both, space, 1), harmless_rate,
                       2 / longest_step);
}

void add_halved(const Step& step, double from, double to, double longest,
                std::vector<Step>& steps) {
  if (step.length <= longest || step.at(1) <= from || step.start >= to ||
      steps.size() > most_steps_for_growth) {
    return steps.push_back(step);
  }
  for (const Step& half : step.halves()) add_halved(half, from, to, longest, steps);
}

}  // namespace

Instability find_instability(Windows& windows, const March& march, const std::vector<Step>& steps,
                             int degree) {
  const Phase phase("search for growth");
  const Form& residual = windows.stated.whole().residual;
  const bool is_constant =
      is_linear(residual) && !residual.derivative(Role::direction).uses(uses_role(Role::clock));
  const double end = steps.back().at(1);
  const double longest = std::ranges::max(steps, {}, &Step::length).length;
  const std::vector<Sample>& samples = march.samples();
  std::optional<std::vector<std::complex<double>>> rates;
  bool has_met_growth = false;
  Instability first;  // the earliest growing mode for which the steps are too long
  // The logarithm of the growth since `first`. Each sample adds only half of its growth, since the
  // samples' intervals cover the time twice.
  double exponent = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const auto& [time, u, rate_of_u, number, window] = samples[i];
    const double from =
        samples[i > 0 ? i - 1 : 0].time;  // a sample covers the time to both neighbours
    const double to = i + 1 < samples.size() ? samples[i + 1].time : end;
    if (max_norm(u) == 0 || from >= end) continue;
    if (!rates || !is_constant) {
      rates = rates_at(*windows.problem_on(window), march.degree(), samples[i], longest,
                       harmless_exponent / (end - from));
    }
    Instability found{{}, from};
    double allowed = HUGE_VAL;
    for (const std::complex<double> rate : *rates) {
      allowed = std::min(allowed, longest_step_for(rate, degree));
      found.rate = std::max(found.rate, rate.real());
    }
    if (found.rate == 0) continue;
    const auto too_long = std::ranges::find_if(steps, [&](const Step& step) {
      return step.length > allowed && step.at(1) > from && step.start < to;
    });
    if (too_long != steps.end()) {
      found.time = std::max(from, too_long->start);
      const double revealed = found.time + revealing_exponent / found.rate;
      if (first.rate == 0) first = {steps, found.time, found.rate};
      for (const Step& step : std::exchange(first.shorter_steps, {})) {
        add_halved(step, found.time, std::min(to, revealed), allowed, first.shorter_steps);
      }
      if ((exponent += found.rate * (to - found.time) / 2) > revealing_exponent || revealed < to) {
        return first;
      }
    }
    if (first.rate > 0) continue;
    found.is_seeded_by_round_off = !rate_of_u.empty() && !std::exchange(has_met_growth, true) &&
                                   found.rate * (end - time) > deciding_exponent &&
                                   max_norm(rate_of_u) <= at_rest_within * found.rate * max_norm(u);
    if (found.is_seeded_by_round_off) return found;
  }
  return first;
}

}  // namespace pudwr::detail
