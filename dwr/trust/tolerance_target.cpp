// The target of `run`: eta and the bar together are within a tolerance. See docs/error-bars.md.
#include <algorithm>
#include <cmath>

#include "dwr/trust/error_bar.hpp"
#include "dwr/trust/target.hpp"

namespace pudwr::detail {
namespace {

/// A probe of up to so many unknowns is made before every claim. A larger one is made only until
/// one has agreed with the history, and none beyond the last figure, for the sake of memory.
constexpr double cheap_probe = 100'000;
constexpr double largest_probe = 3'000'000;
/// The first probe comes when it would have this size, so that a large run has had one.
constexpr double early_probe = 25'000;

/// Data are looked at whenever the mesh has grown by this factor, and after a failed claim the
/// next waits for this one.
constexpr double growth_between_looks = 8;
constexpr double growth_between_claims = 1.2;

/// Once the error in the data is this many times all indicators, it is watched on every level.
/// Before, the meshes are the paper's.
constexpr double dominant_data = 2;

/// While the history is too short for a trend, its bar is far too wide. On a fine mesh it is then
/// cheaper to probe than to wait, once eta is within this share of the tolerance.
constexpr double promising_share = 0.6;

/// Below this share of their scales, the two spaces' goals agree: the space may hold the solution.
constexpr double agreeing_share = 1e-9;
/// A cell that cannot be split may hold this many times its indicator: r^0.1 does.
constexpr double tail_of_stuck_cell = 30;
/// Rounding ends a run once it is this share of the bound.
constexpr double dominant_rounding = 0.1;

/// After a failed claim, data are watched if their error is this share of the tolerance.
constexpr double mattering_data = 0.1;

bool meets_tolerance(const Level& level, const Options& options) {
  if (options.tolerance == 0) return false;
  if (options.stop == Stop::paper) return std::abs(level.eta_h) <= options.tolerance;
  return level.error_bound && *level.error_bound <= options.tolerance;
}

bool spaces_agree(const LevelRecord& level) {
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    const GoalValue& goal = level.goals[i];
    if (std::abs(goal.enriched - goal.value) > agreeing_share * level.scales[i].sensitivity) {
      return false;
    }
  }
  return true;
}

double work_of(const Level& level) {
  return static_cast<double>(level.dofs * std::max<std::int64_t>(1, level.steps));
}

class ToleranceTarget : public Target<LevelRecord> {
 public:
  explicit ToleranceTarget(const Options& options) : options_(options) {}

  bool wants_check(Records levels) override {
    LevelRecord& level = levels.back();
    for (std::size_t i = 0; i < level.goals.size() && !level.forecast; ++i) {
      std::optional<double>& bar = level.goals[i].error_bar;
      bar = error_bar(history_of(levels, i), options_.degree);
      if (bar) *bar += level.scales[i].usual_rounding();
    }
    add_bounds(level);
    level.wanted = options_.tolerance;
    level.obstacle = obstacle_after(level, options_);
    hopes_ = rests_on_probe(levels);
    needs_no_history_ = hopes_ || spaces_agree(level);
    const bool claims = (meets_tolerance(level, options_) || needs_no_history_) &&
                        (work_of(level) >= next_claim_ || options_.stop == Stop::paper);
    decides_ = claims || level.obstacle != Ending::none ||
               (options_.tolerance > 0 && needs_bar_in_reserve(levels, options_));
    const bool is_early = options_.tolerance > 0 && !was_probed_ &&
                          (level.error_bound || level.probe_size > cheap_probe) &&
                          4 * level.probe_size >= early_probe;
    if (decides_ || is_early) level.probe_budget = probe_budget(levels);
    return decides_ || is_early || watches_data_ || work_of(level) >= next_look_;
  }

  bool ends_run(Records levels) override {
    LevelRecord& level = levels.back();
    if (!level.findings) return false;
    Findings& findings = *level.findings;
    if (decides_ && !findings.was_probed) recall_refutation(level, findings);
    const bool was_claimed = meets_tolerance(level, options_);
    learn(levels, findings);
    if (decides_ && hopes_ && findings.was_probed) drop_wider_bars(level, findings);
    if (decides_ || watches_data_) {
      set_bars(level, findings, decides_ && (needs_no_history_ || level.forecast));
    }
    if (decides_) decide(level, findings, was_claimed);
    level.marks_data = watches_data_;
    level.marks_probe = decides_ && level.ending == Ending::none && options_.tolerance > 0;
    // Without a tolerance the values stay those of the paper's Gauss rule, and the bar says so.
    level.fits_data = watches_data_ && options_.tolerance > 0;
    return level.ending != Ending::none;
  }

 private:
  /// Whether a probe alone may find the tolerance met, where the history cannot.
  bool rests_on_probe(Records levels) const {
    const LevelRecord& level = levels.back();
    const double tolerance = options_.tolerance;
    const double expected = std::abs(level.eta) + level.forecast.value_or(Forecast{}).error;
    if (tolerance == 0 || expected > tolerance) return false;
    if (!level.error_bound) return true;
    return *level.error_bound > tolerance && expected <= promising_share * tolerance &&
           level.probe_size > cheap_probe && level.probe_size <= largest_probe &&
           !shows_a_trend(history_of(levels, 0));
  }

  std::optional<double> probe_budget(Records levels) const {
    bool is_doubted = is_doubted_ || !refuted_.empty() || needs_no_history_ || !was_probed_;
    for (std::size_t i = 0; i < levels.back().goals.size(); ++i) {
      is_doubted = is_doubted || drift_grows(history_of(levels, i));
    }
    // Without a tolerance nothing is claimed, and the run is timed or studied as the paper has it.
    const bool is_study = options_.tolerance == 0;
    const double budget = is_study || !decides_ ? early_probe : cheap_probe;
    if (levels.back().probe_size > (is_doubted && !is_study ? largest_probe : budget)) {
      return std::nullopt;
    }
    return budget;
  }

  void learn(Records levels, const Findings& findings) {
    const LevelRecord& level = levels.back();
    next_look_ = growth_between_looks * work_of(level);
    watches_data_ = watches_data_ || findings.data > dominant_data * level.indicator_sum;
    if (!findings.was_probed) return;
    was_probed_ = true;
    is_doubted_ = false;
    for (std::size_t i = 0; i < level.goals.size(); ++i) {
      const GoalFindings& found = findings.goals[i];
      const GoalValue& goal = level.goals[i];
      // Any probe agrees with the wide bar of a history that has no trend yet.
      const double gap = std::abs(goal.enriched - goal.value);
      const double bar = goal.error_bar.value_or(gap);
      const double expected = shows_a_trend(history_of(levels, i)) ? bar : std::min(bar, gap);
      is_doubted_ = is_doubted_ || std::isinf(found.spaces) || found.change > expected + found.data;
    }
  }

  void decide(LevelRecord& level, const Findings& findings, bool was_claimed) {
    const double tolerance = options_.tolerance;
    level.checked = true;
    level.ending = meets_tolerance(level, options_) ? Ending::accurate : level.obstacle;
    const bool is_noise =
        findings.rounding > tolerance &&
        findings.rounding > dominant_rounding * level.error_bound.value_or(HUGE_VAL);
    if (level.ending == Ending::none && tolerance > 0 && is_noise) level.ending = Ending::rounding;
    if (findings.was_probed && tolerance > 0) {  // later claims must get past what it found
      refuted_.clear();
      for (const GoalFindings& found : findings.goals) {
        refuted_.push_back(found.spaces / level.indicator_sum);
      }
    }
    if (level.ending != Ending::none) return;
    next_claim_ = growth_between_claims * work_of(level);
    watches_data_ = watches_data_ || (was_claimed && findings.data > mattering_data * tolerance);
  }

  /// Where a new probe would be too large, the last one's bars shrink only as the indicators do.
  void recall_refutation(const LevelRecord& level, Findings& findings) const {
    for (std::size_t i = 0; i < refuted_.size(); ++i) {
      if (!std::isfinite(refuted_[i])) continue;
      findings.goals[i].spaces =
          std::max(findings.goals[i].spaces, refuted_[i] * level.indicator_sum);
    }
  }

  /// Leaves the bars to the probe, where the history only assumes the slowest convergence.
  static void drop_wider_bars(Level& record, const Findings& findings) {
    for (std::size_t i = 0; i < record.goals.size(); ++i) {
      std::optional<double>& bar = record.goals[i].error_bar;
      if (findings.goals[i].change <= bar.value_or(0)) bar.reset();
    }
  }

  static void set_bars(LevelRecord& level, const Findings& findings, bool needs_no_history) {
    for (std::size_t i = 0; i < findings.goals.size(); ++i) {
      const GoalFindings& found = findings.goals[i];
      std::optional<double>& bar = level.goals[i].error_bar;
      if (!bar && needs_no_history && findings.was_probed) {
        bar = found.spaces + level.scales[i].usual_rounding();
      }
      if (bar) {
        bar =
            std::max(*bar, found.spaces) + found.data + found.rounding +
            (level.stuck > 0 ? tail_of_stuck_cell * level.stuck / std::abs(level.goal.factors()[i])
                             : 0);
      }
      if (findings.identity_fails || !std::isfinite(bar.value_or(0))) bar.reset();
    }
    add_bounds(level);
  }

  const Options& options_;
  // Of the level at hand.
  bool hopes_ = false;
  bool needs_no_history_ = false;
  bool decides_ = false;
  // Learnt from the checks so far.
  bool watches_data_ = false;
  bool was_probed_ = false;
  bool is_doubted_ = false;  // the last probe did not agree with the history
  Vector refuted_;  // each goal's bar over the indicators, by the last probe that stopped a claim
  double next_look_ = 0;
  double next_claim_ = 0;
};

}  // namespace

std::unique_ptr<Target<LevelRecord>> make_tolerance_target(const Options& options) {
  return std::make_unique<ToleranceTarget>(options);
}

}  // namespace pudwr::detail
