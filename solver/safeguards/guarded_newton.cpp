#include "solver/safeguards/guarded_newton.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/linear/linear_solver.hpp"
#include "solver/safeguards/far_search.hpp"

namespace pudwr::detail {
namespace {

/// After more steps than these, the start counts as far from the solution.
constexpr int steps_from_a_good_guess = 8;

/// Near it, no step is shorter than this.
constexpr double shortest_near_step = 0.25;
/// Rounding, or a kink, may stop the iteration with updates this small beside the solution. In a
/// linear problem it can only be rounding, which an ill-conditioned one meets much sooner.
constexpr double largest_stall = 1e-6;
constexpr double largest_linear_stall = 1e-2;

/// No linear solve is less accurate than this, unless the options say so.
constexpr double loosest_solve = 0.1;

/// An update far below the tolerance needs few digits. `expected` is its size over the solution's.
double linear_tolerance_for(const NewtonOptions& options, double expected) {
  return std::fmax(
      options.linear_tolerance,
      std::min(options.linear_tolerance * options.tolerance / expected, loosest_solve));
}

/// Where there is an energy, it may fall for long while the residual does not.
bool stagnates(const std::vector<double>& residuals, bool has_energy) {
  const int patience = has_energy ? 50 : 10;
  if (std::ssize(residuals) <= patience) return false;
  const auto recent = residuals.end() - patience;
  return *std::min_element(recent, residuals.end()) > 0.9 * *(recent - 1);
}

class GuardedNewton : public core::Newton {
 public:
  GuardedNewton(ScaledSystem& system, const NewtonOptions& options)
      : Newton(system, {options.tolerance, options.early_stop, options.max_steps}),
        scaled_(system),
        options_(options) {}

  NewtonReport solve_and_report(Vector& u) {
    core::NewtonResult result = solve(u);
    return {std::move(result), std::move(residuals_), stalled_at_};
  }

 private:
  Vector update_at(Iterate& current) override {
    if (current.residual.empty()) current = make_iterate(system_, std::move(current.u));
    residuals_.push_back(continuity_ * current.residual_norm);
    if (!std::isfinite(current.residual_norm)) throw Breakdown("the residual is not finite");
    if (result_.steps == options_.max_steps) {
      throw Breakdown("it took " + std::to_string(result_.steps) + " steps without converging");
    }
    if (stagnates(residuals_, scaled_.has_energy())) {
      throw Breakdown("the residual has stopped falling");
    }

    system_.linearise(current.u);
    Vector update = system_.solve_linearised(
        current.residual, linear_tolerance_for(options_, update_per_residual_ * residuals_.back()));
    for (double& entry : update) entry = -entry;
    scaled_.adopt_units(current.u, update);
    current.residual_norm = system_.size_of_residual(current.residual);
    if (current.residual_norm > 0) continuity_ = residuals_.back() / current.residual_norm;
    previous_size_ = std::exchange(size_, system_.size_of_update(update));
    if (!std::isfinite(size_)) throw Breakdown("the Jacobian is singular or not finite");
    return update;
  }

  Iterate damped_step(const Iterate& current, const Vector& update) override {
    const double scale = system_.size_of_update(current.u);
    update_per_residual_ = size_ / (scale * residuals_.back());
    const bool is_linear = scaled_.is_linear();
    const bool is_short =
        size_ <= options_.tolerance * scale && !(options_.cold && result_.steps == 1);
    if (is_short || (is_linear && (trusts_update() || result_.steps <= 2))) {
      Iterate next{current.u, {}, 0, 1};  // its residual may never be needed
      add_scaled(next.u, 1, update);
      return next;
    }
    std::optional<Iterate> next;
    if (!is_linear && !options_.cold && !is_slow()) {
      next = search_line(system_, current, update, shortest_near_step);
    }
    if (!is_linear && !next) next = search_far(scaled_, current, update);
    if (next) return std::move(*next);
    if (size_ <= (is_linear ? largest_linear_stall : largest_stall) * scale) {
      stalled_at_ = size_ / scale;
    }
    throw Breakdown(is_linear ? "its updates do not shrink"
                              : "the line search found no better iterate");
  }

  // Where the Jacobian degenerates, an update says nothing of the error until they shrink.
  bool trusts_update() const override { return size_ <= previous_size_ / 2; }

  // A slow iteration from a good guess is erratic, and may take one short step by chance.
  bool confirms(bool is_met) override {
    return (std::exchange(was_met_, is_met) || options_.cold || !is_slow()) && is_met;
  }

  bool is_slow() const { return result_.steps > steps_from_a_good_guess; }

  ScaledSystem& scaled_;
  const NewtonOptions& options_;
  std::vector<double> residuals_;
  std::optional<double> stalled_at_;
  double size_ = 0;  // of the update
  double previous_size_ = 0;
  double update_per_residual_ = HUGE_VAL;
  double continuity_ = 1;  // keeps the residuals' history in one unit
  bool was_met_ = false;
};

}  // namespace

NewtonReport guarded_newton(ScaledSystem& system, const NewtonOptions& options, Vector& u) {
  return GuardedNewton(system, options).solve_and_report(u);
}

}  // namespace pudwr::detail
