#include "solver/safeguards/guarded_newton.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/linear/linear_solver.hpp"
#include "solver/safeguards/far_search.hpp"

namespace pudwr::detail {
namespace {

/// If Newton's method needs more steps than this, the initial guess counts as far from the
/// solution.
constexpr int steps_from_a_good_guess = 8;

/// The line search near a solution halves the step down to this length; then search_far takes over.
constexpr double shortest_near_step = 0.25;
/// A stalled iteration is still accepted if its update is this small relative to the solution, as
/// round-off or a kink may cause. In a linear problem only round-off can stall it, so the limit is
/// wider.
constexpr double largest_stall = 1e-6;
constexpr double largest_linear_stall = 1e-2;

/// Whether the residual norm has stopped falling. Problems with an energy get more steps, since the
/// energy may fall for a long time while the residual does not.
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
    Vector update = system_.solve_linearised(current.residual, options_.linear_tolerance);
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
    const bool is_linear = scaled_.is_linear();
    const bool is_short =
        size_ <= options_.tolerance * scale && !(options_.cold && result_.steps == 1);
    if (is_short || (is_linear && (trusts_update() || result_.steps <= 2))) {
      Iterate next{current.u, {}, 0, 1};  // the residual is computed later, if needed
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

  // With a nearly singular Jacobian, the size of an update estimates the error only once successive
  // updates shrink.
  bool trusts_update() const override { return size_ <= previous_size_ / 2; }

  // A slowly converging iteration may take one short step by chance, so it must meet the stopping
  // test twice in a row. Cold starts are exempt.
  bool confirms(bool is_met) override {
    return (std::exchange(was_met_, is_met) || options_.cold || !is_slow()) && is_met;
  }

  bool is_slow() const { return result_.steps > steps_from_a_good_guess; }

  ScaledSystem& scaled_;
  const NewtonOptions& options_;
  std::vector<double> residuals_;
  std::optional<double> stalled_at_;
  double size_ = 0;  // the norm of the current Newton update
  double previous_size_ = 0;
  // Rescales the recorded residual norms, so that they stay comparable when the norm's weights
  // change.
  double continuity_ = 1;
  bool was_met_ = false;
};

}  // namespace

NewtonReport guarded_newton(ScaledSystem& system, const NewtonOptions& options, Vector& u) {
  return GuardedNewton(system, options).solve_and_report(u);
}

}  // namespace pudwr::detail
