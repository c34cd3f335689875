#include "dwr/trust/referee.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/trust/error_bar.hpp"
#include "dwr/trust/warnings.hpp"
#include "pudwr/marking.hpp"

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

bool meets_tolerance(const Level& level, const Options& options) {
  if (options.tolerance == 0) return false;
  if (options.stop == Stop::paper) return std::abs(level.eta_h) <= options.tolerance;
  return level.error_bound && *level.error_bound <= options.tolerance;
}

bool spaces_agree(const LevelAtHand& level) {
  for (std::size_t i = 0; i < level.now.factors.size(); ++i) {
    const GoalValue& goal = level.now.record.goals[i];
    if (std::abs(goal.enriched - goal.value) >
        agreeing_share * level.assessment.scales()[i].sensitivity) {
      return false;
    }
  }
  return true;
}

/// The unknowns of a probe with no cell split.
double size_of_probe(const LevelAtHand& level) {
  const double degree = level.settings.enriched_degree;
  return static_cast<double>(level.now.record.enriched_dofs) * std::pow((degree + 1) / degree, 2);
}

std::vector<GoalSample> history_up_to(const LevelAtHand& level, std::size_t goal) {
  std::vector<GoalSample> history = history_of(level.history, goal);
  history.push_back(history_of(std::span(&level.now.record, 1), goal).front());
  return history;
}

/// Whether a probe alone may find the tolerance met, where the history cannot.
bool rests_on_probe(const LevelAtHand& level) {
  const Level& record = level.now.record;
  const double tolerance = level.settings.options.tolerance;
  if (tolerance == 0 || std::abs(record.eta) > tolerance) return false;
  if (!record.error_bound) return true;

  return *record.error_bound > tolerance && std::abs(record.eta) <= promising_share * tolerance &&
         size_of_probe(level) > cheap_probe && size_of_probe(level) <= largest_probe &&
         !shows_a_trend(history_up_to(level, 0));
}

/// Splits all cells, or those with the largest indicators as far as the budget goes.
ProbePlan plan_probe(const LevelAtHand& level, double budget) {
  constexpr double least_share = 0.02;
  const double share = std::clamp((budget / size_of_probe(level) - 1) / 3, least_share, 1.);
  const std::vector<std::size_t> marked = mark_fixed_rate(level.now.indicators, share);
  return {std::make_shared<Forest>(
      level.discretisation.forest()->refined(std::vector<Index>(marked.begin(), marked.end())))};
}

class ToleranceReferee : public Referee {
 public:
  void conclude(const LevelAtHand& level) override {
    Level& record = level.now.record;
    const Options& options = level.settings.options;
    const auto dofs = static_cast<double>(record.dofs);
    const Forest& forest = *level.discretisation.forest();
    const auto largest = static_cast<Index>(std::ranges::max_element(level.now.indicators) -
                                            level.now.indicators.begin());
    const Ending limit =
        level.limit() == Ending::none && !forest.can_split(largest) ? Ending::depth : level.limit();

    const bool agree = spaces_agree(level);
    const bool hopes = rests_on_probe(level);
    const bool claims = (meets_tolerance(record, options) || hopes || agree) &&
                        (dofs >= next_claim_ || options.stop == Stop::paper);
    const bool decides = claims || limit != Ending::none;
    const bool is_early = options.tolerance > 0 && !was_probed_ &&
                          (record.error_bound || size_of_probe(level) > cheap_probe) &&
                          4 * size_of_probe(level) >= early_probe;
    if (!decides && !is_early && !watches_data_ && dofs < next_look_) return;

    const std::optional<ProbePlan> plan =
        decides || is_early ? choose_probe(level, decides, hopes || agree) : std::nullopt;
    Findings findings = level.check(plan ? &*plan : nullptr);
    if (decides && !findings.was_probed) recall_refutation(level, findings);
    const bool was_claimed = meets_tolerance(record, options);
    learn(level, findings);
    if (decides && hopes && findings.was_probed) drop_wider_bars(record, findings);
    if (decides || watches_data_) set_bars(level, findings, decides && (hopes || agree));
    if (decides) {
      record.checked = true;
      record.ending = meets_tolerance(record, options) ? Ending::accurate : limit;
      const bool is_noise =
          findings.rounding > options.tolerance &&
          findings.rounding > dominant_rounding * record.error_bound.value_or(HUGE_VAL);
      if (record.ending == Ending::none && options.tolerance > 0 && is_noise) {
        record.ending = Ending::rounding;
      }
      record.warnings = warnings_about(level, findings);
      if (record.ending == Ending::none) next_claim_ = growth_between_claims * dofs;
      if (findings.was_probed && options.tolerance > 0) note_refutation(level, findings);
      watches_data_ = watches_data_ || (was_claimed && record.ending == Ending::none &&
                                        sum_of(findings.data_by_cell) > 0.1 * options.tolerance);
    }
    // Without a tolerance the values stay those of the paper's Gauss rule, and the bar says so.
    fits_data_ = watches_data_ && options.tolerance > 0;
    if (watches_data_) add_scaled(level.now.indicators, 1, findings.data_by_cell);
    if (decides && record.ending == Ending::none && options.tolerance > 0) {
      add_scaled(level.now.indicators, 1, findings.spaces_by_cell);
    }
  }

  bool wants_fitted_data() const override { return fits_data_; }

 private:
  std::optional<ProbePlan> choose_probe(const LevelAtHand& level, bool decides,
                                        bool has_no_history) const {
    bool is_doubted = is_doubted_ || !refuted_.empty() || has_no_history || !was_probed_;
    for (std::size_t i = 0; i < level.now.factors.size(); ++i) {
      is_doubted = is_doubted || drift_grows(history_up_to(level, i));
    }
    // Without a tolerance nothing is claimed, and the run is timed or studied as the paper has it.
    const bool is_study = level.settings.options.tolerance == 0;
    const double budget = is_study || !decides ? early_probe : cheap_probe;
    if (size_of_probe(level) > (is_doubted && !is_study ? largest_probe : budget)) {
      return std::nullopt;
    }
    return plan_probe(level, budget);
  }

  void learn(const LevelAtHand& level, const Findings& findings) {
    const Level& record = level.now.record;
    next_look_ = growth_between_looks * static_cast<double>(record.dofs);
    watches_data_ = watches_data_ ||
                    sum_of(findings.data_by_cell) > dominant_data * sum_of(level.now.indicators);
    if (!findings.was_probed) return;
    was_probed_ = true;
    is_doubted_ = false;
    for (std::size_t i = 0; i < record.goals.size(); ++i) {
      const GoalFindings& found = findings.goals[i];
      const GoalValue& goal = record.goals[i];
      // Any probe agrees with the wide bar of a history that has no trend yet.
      const double gap = std::abs(goal.enriched - goal.value);
      const double bar = goal.error_bar.value_or(gap);
      const double expected = shows_a_trend(history_up_to(level, i)) ? bar : std::min(bar, gap);
      is_doubted_ = is_doubted_ || std::isinf(found.spaces) || found.change > expected + found.data;
    }
  }

  /// The run goes on after this probe, so later claims must get past what it found.
  void note_refutation(const LevelAtHand& level, const Findings& findings) {
    refuted_.clear();
    for (const GoalFindings& found : findings.goals) {
      refuted_.push_back(found.spaces / sum_of(level.now.indicators));
    }
  }

  /// Where a new probe would be too large, the last one's bars shrink only as the indicators do.
  void recall_refutation(const LevelAtHand& level, Findings& findings) const {
    for (std::size_t i = 0; i < refuted_.size(); ++i) {
      if (!std::isfinite(refuted_[i])) continue;
      findings.goals[i].spaces =
          std::max(findings.goals[i].spaces, refuted_[i] * sum_of(level.now.indicators));
    }
  }

  /// Leaves the bars to the probe, where the history only assumes the slowest convergence.
  static void drop_wider_bars(Level& record, const Findings& findings) {
    for (std::size_t i = 0; i < record.goals.size(); ++i) {
      std::optional<double>& bar = record.goals[i].error_bar;
      if (findings.goals[i].change <= bar.value_or(0)) bar.reset();
    }
  }

  static void set_bars(const LevelAtHand& level, const Findings& findings, bool needs_no_history) {
    double stuck = 0;
    for (Index cell = 0; cell < level.now.record.cells; ++cell) {
      stuck += level.discretisation.forest()->can_split(cell)
                   ? 0
                   : tail_of_stuck_cell * level.now.indicators[cell];
    }
    for (std::size_t i = 0; i < findings.goals.size(); ++i) {
      const GoalFindings& found = findings.goals[i];
      std::optional<double>& bar = level.now.record.goals[i].error_bar;
      if (!bar && needs_no_history && findings.was_probed) {
        bar = found.spaces + level.assessment.scales()[i].usual_rounding();
      }
      if (bar) {
        bar = std::max(*bar, found.spaces) + found.data + found.rounding +
              (stuck > 0 ? stuck / std::abs(level.now.factors[i]) : 0);
      }
      if (findings.identity_fails || !std::isfinite(bar.value_or(0))) bar.reset();
    }
    level.assessment.add_bounds(level.now.record);
  }

  bool watches_data_ = false;
  bool fits_data_ = false;
  bool was_probed_ = false;
  bool is_doubted_ = false;  // the last probe did not agree with the history
  Vector refuted_;  // each goal's bar over the indicators, by the last probe that stopped a claim
  double next_look_ = 0;
  double next_claim_ = 0;
};

}  // namespace

Ending limit_of(const Level& level, const Options& options, double seconds) {
  if (level.level >= options.max_levels) return Ending::max_levels;
  if (static_cast<double>(level.dofs) >= options.max_dofs) return Ending::max_dofs;
  return seconds >= options.max_seconds.value_or(HUGE_VAL) ? Ending::max_seconds : Ending::none;
}

std::unique_ptr<Referee> make_tolerance_referee() { return std::make_unique<ToleranceReferee>(); }

}  // namespace pudwr::detail
