#include "dwr/hp/strategy.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/trust/probe.hpp"
#include "dwr/trust/warnings.hpp"

namespace pudwr::detail {
namespace {

/// Meshes of up to so many cells start with degree 3, or 2; finer ones with 1.
constexpr Index coarse_mesh = 4000;
constexpr Index fine_mesh = 30'000;
/// Beyond this degree a cell's matrix costs more than its four children's.
constexpr int highest_degree = 12;
constexpr int lowered_by_split = 2;

/// The most that one level does: its gain, degrees added to a cell, and splits towards a vertex.
constexpr double largest_gain = 300;
constexpr int most_raises = 3;
constexpr int most_splits = 40;
/// At the first degree a decay is read from too few coefficients to go further than this.
constexpr int first_raises = 2;
/// Towards a vertex whose rate is unknown, or that seems to gain nothing.
constexpr int trial_splits = 2;
constexpr int splits_without_gain = 8;
constexpr double slowest_rate = 0.98;

/// The last step aims this far below what is wanted, since a level too many costs more.
constexpr double undershoot = 0.25;
/// The check's bar for a smooth and for a rough cell is about this many times its share of eta.
constexpr double smooth_error = 0.25;
constexpr double rough_error = 3;

/// The probe splits towards a singularity until this share of its error is left.
constexpr double left_by_probe = 0.2;
/// It need not split a rough cell whose error is below this share of the mean allowance.
constexpr double negligible_cell = 1e-4;

/// A goal counts as zero only once its bar is this share of its scale, if that can be had: it may
/// just be small.
constexpr double certainly_zero = 1e-10;
/// A level and its check take about so many times as long as the level before.
constexpr double cost_of_next_level = 8;
/// The error has stalled if so many levels have not halved it.
constexpr std::size_t levels_to_stall = 3;
/// Rounding may be the cause of that up to this factor above its estimate.
constexpr double stall_over_rounding = 1e3;
/// From this size on, a run ends if its rate puts the digits this far beyond max_dofs.
constexpr double judged_dofs = 150'000;
constexpr double out_of_reach = 30;

double tail_of(const CellDiagnosis& cell, int splits) {
  return cell.contraction < 1 ? 1 / (1 - std::pow(cell.contraction, splits)) : HUGE_VAL;
}

int steps_to_gain(double factor, double contraction, int most) {
  const double steps = std::ceil(std::log(factor) / -std::log(contraction));
  return static_cast<int>(std::clamp(steps, 1., 1. * most));
}

int splits_left(const Forest& forest, Index cell) {
  const Leaf& leaf = forest.leaf(cell);
  const Point offset = leaf.from_nearest_corner().second;
  const bool touches_corner =
      (offset.x == 0 || offset.x == -1) && (offset.y == 0 || offset.y == -1);
  return std::max(0, (touches_corner ? max_depth_at_vertex : max_depth) - leaf.depth);
}

}  // namespace

Options starting_options(const Options& given, const Equation& equation, Index cell_count) {
  const bool has_pressure =
      std::ranges::count(equation.fields, true, &FieldLayout::one_degree_lower) > 0;
  return {.tolerance = 0,
          .max_dofs = given.max_dofs,
          .max_levels = given.max_levels,
          .degree = cell_count <= coarse_mesh                 ? 3
                    : cell_count <= fine_mesh || has_pressure ? 2
                                                              : 1,
          .threads = given.threads,
          .newton_tolerance = given.digits > 10 ? 1e-10 : 1e-8,
          .digits = given.digits,
          .max_seconds = given.max_seconds};
}

// For the combined goal: the least that any one goal allows.
double Strategy::wanted_error(const LevelAtHand& level) const {
  const double share = std::pow(10., -level.settings.options.digits.value_or(0));
  double wanted = HUGE_VAL;
  for (std::size_t i = 0; i < level.now.factors.size(); ++i) {
    const double size = std::abs(level.now.record.goals[i].enriched);
    const double zero = std::min(share, certainly_zero) * level.assessment.scales()[i].size();
    const double factor = std::abs(level.now.factors[i]);
    const bool may_be_zero = factor * size <= sum_of(shares_) + factor * zero;
    wanted = std::min(wanted, factor * (may_be_zero ? std::max(zero, share * size) : share * size));
  }
  return wanted;
}

void Strategy::conclude(const LevelAtHand& level) {
  LevelSolution& now = level.now;
  const Forest& forest = *level.discretisation.forest();
  base_degree_ = level.settings.options.degree;
  Findings findings = level.check(nullptr);
  shares_ = local_indicators(level.discretisation, now.factors, *now.coarse.space, now.coarse,
                             now.enriched);
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    shares_[cell] =
        std::max(0., shares_[cell] - findings.noise_by_cell[cell]) + findings.data_by_cell[cell];
  }
  cells_ = diagnostician_.diagnose(level.discretisation.equation(), now.enriched, shares_,
                                   findings.data_by_cell);
  errors_.clear();
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const CellDiagnosis& found = cells_[cell];
    const double factor = found.is_measured ? std::min(tail_of(found, 1), 1 / (1 - slowest_rate))
                          : found.cure == Cure::raise || found.cure == Cure::wait ? smooth_error
                                                                                  : rough_error;
    errors_.push_back(factor * (shares_[cell] - findings.data_by_cell[cell]) +
                      findings.data_by_cell[cell]);
  }
  now.indicators = errors_;

  const double asked = wanted_error(level);
  const double wanted = std::max(asked - findings.rounding, findings.rounding / 2);
  const double error = sum_of(errors_);
  progress_.push_back({static_cast<double>(now.record.dofs), error});
  now.record.digits =
      std::max(0., level.settings.options.digits.value_or(0) -
                       std::log10((caution_ * error + findings.rounding) / asked + 1e-300));
  target_ = undershoot * wanted / caution_;
  Ending ending = obstacle(level, error, wanted);
  const bool has_stalled =
      progress_.size() > levels_to_stall && 2 * error > progress_.rbegin()[levels_to_stall][1];
  if (ending == Ending::none && has_stalled && error < stall_over_rounding * findings.rounding)
    ending = Ending::rounding;
  seconds_before_ = level.watch.seconds();
  if (ending == Ending::none && caution_ * error > wanted) return;

  const ProbePlan plan = plan_probe(forest, wanted);
  findings = level.check(&plan);
  judge(level, findings, ending);
  // If the run goes on, it does so with what the check has learnt.
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    errors_[cell] =
        std::max(errors_[cell], findings.spaces_by_cell[cell] + findings.data_by_cell[cell]);
  }
  target_ = std::min(target_, undershoot * sum_of(errors_));
  caution_ *= 2;
  seconds_before_ = level.watch.seconds();
}

Ending Strategy::obstacle(const LevelAtHand& level, double error, double wanted) const {
  const Options& options = level.settings.options;
  if (level.limit() != Ending::none) return level.limit();
  const double seconds = level.watch.seconds();
  if (seconds + cost_of_next_level * (seconds - seconds_before_) >
      options.max_seconds.value_or(HUGE_VAL))
    return Ending::max_seconds;
  const auto worst = static_cast<Index>(std::ranges::max_element(errors_) - errors_.begin());
  if (errors_[worst] > wanted / 4) {
    if (diagnostician_.diverges(cells_[worst].vertex)) return Ending::no_finite_value;
    if (cells_[worst].cure != Cure::raise &&
        !level.discretisation.forest()->can_split(worst, max_depth_at_vertex))
      return Ending::depth;
  }
  const double dofs = progress_.back()[0];
  const auto earlier = std::find_if(progress_.rbegin(), progress_.rend(),
                                    [&](const auto& step) { return 4 * step[0] <= dofs; });
  if (dofs > judged_dofs && earlier != progress_.rend() && (*earlier)[1] > error) {
    const double order = std::log((*earlier)[1] / error) / std::log(dofs / (*earlier)[0]);
    if (std::log(error / wanted) > 1.5 * order * std::log(out_of_reach * options.max_dofs / dofs))
      return Ending::too_slow;
  }
  return Ending::none;
}

ProbePlan Strategy::plan_probe(const Forest& forest, double wanted) const {
  RefinementPlan plan(forest);
  Vector tails(forest.cell_count());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const CellDiagnosis& found = cells_[cell];
    const bool matters = errors_[cell] > negligible_cell * wanted / forest.cell_count();
    plan.splits[cell] = (found.cure == Cure::split || found.cure == Cure::grade) && matters;
    if (!found.is_measured) continue;
    const int splits = std::min(
        splits_left(forest, cell),
        steps_to_gain(1 / left_by_probe, std::min(found.contraction, slowest_rate), most_splits));
    plan.gradings[found.vertex] = splits;
    tails[cell] = splits > 0 ? tail_of(found, splits) : HUGE_VAL;
  }
  return {std::make_shared<Forest>(plan.apply(forest, false)), tails};
}

void Strategy::judge(const LevelAtHand& level, const Findings& findings, Ending obstacle) {
  Level& record = level.now.record;
  const double share = std::pow(10., -level.settings.options.digits.value_or(0));
  bool are_won = true;
  bool can_improve = false;
  record.digits = HUGE_VAL;
  for (std::size_t i = 0; i < record.goals.size(); ++i) {
    const GoalFindings& found = findings.goals[i];
    GoalValue& goal = record.goals[i];
    const double bar =
        findings.identity_fails ? HUGE_VAL : found.spaces + found.data + found.rounding;
    const double scale = level.assessment.scales()[i].size();
    goal.error_bar = std::isfinite(bar) ? std::optional(bar) : std::nullopt;
    goal.near_zero = std::abs(goal.enriched) <= bar && bar <= share * scale;
    const double size = goal.near_zero ? scale : std::abs(goal.enriched);
    const bool is_noise = bar <= 10 * found.rounding &&
                          (goal.near_zero || 2 * found.rounding > share * size || caution_ > 8);
    const bool is_sure =
        !goal.near_zero || bar <= certainly_zero * scale || is_noise || obstacle != Ending::none;
    const bool is_won = bar <= share * size && is_sure;
    are_won = are_won && is_won;
    can_improve = can_improve || !(is_won || is_noise);
    record.digits = std::min(record.digits.value_or(0),
                             bar < size ? std::min(16., -std::log10(bar / size)) : 0);
  }
  record.checked = true;
  record.ending = are_won ? Ending::accurate : !can_improve ? Ending::rounding : obstacle;
  level.assessment.add_bounds(record);
  record.warnings = warnings_about(level, findings);
}

// The error to which each cell is to be brought, so that all together reach the level's aim.
double Strategy::threshold(const Forest& forest) const {
  double reachable = 0;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const CellDiagnosis& found = cells_[cell];
    const int steps = found.cure == Cure::raise   ? most_raises
                      : found.cure != Cure::grade ? 1
                      : found.is_measured         ? most_splits
                                                  : trial_splits;
    reachable += errors_[cell] * std::pow(std::min(found.contraction, slowest_rate), steps);
  }
  Vector sorted = errors_;
  std::ranges::sort(sorted);
  const double total = sum_of(sorted);
  double aim = std::min(total / 2, std::max({target_, total / largest_gain, reachable}));
  for (std::size_t i = 0; i < sorted.size(); aim -= sorted[i++]) {
    const double each = aim / static_cast<double>(sorted.size() - i);
    if (sorted[i] > each) return each;
  }
  return 0;
}

Forest Strategy::next_forest(const Forest& forest) {
  const double limit = threshold(forest);
  RefinementPlan plan(forest);
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const CellDiagnosis& found = cells_[cell];
    if ((errors_[cell] <= limit && limit > 0) || found.cure == Cure::wait) continue;
    const double excess = limit > 0 ? errors_[cell] / limit : 1;
    const int extra = forest.leaf(cell).extra_degree;
    const int room = highest_degree - base_degree_ - extra;
    if (found.cure == Cure::grade) {
      const int trial = found.vertex < std::ssize(forest.coarse().nodes) ? trial_splits : 1;
      const int splits = !found.is_measured ? trial
                         : found.contraction > slowest_rate
                             ? splits_without_gain
                             : steps_to_gain(excess, found.contraction, most_splits);
      plan.gradings[found.vertex] = std::max(plan.gradings[found.vertex], splits);
    } else if (found.cure == Cure::raise && room > 0) {
      plan.raises[cell] = steps_to_gain(excess, found.contraction,
                                        std::min({room, most_raises, first_raises + extra}));
    } else {
      plan.splits[cell] = true;
      plan.raises[cell] = room > 0 ? 0 : -lowered_by_split;
    }
  }
  // Deep in a singularity a high degree is wasted. Lowering it costs about two splits, and spoils
  // the next measurement of the rate.
  std::map<Index, int> measurable = plan.gradings;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Index vertex = cells_[cell].vertex;
    const int extra = forest.leaf(cell).extra_degree;
    if (extra == 0 || !plan.gradings.contains(vertex) ||
        plan.gradings[vertex] <= trial_splits + extra)
      continue;
    plan.raises[cell] = -extra;
    if (measurable.erase(vertex) > 0) plan.gradings[vertex] += std::min(extra, 2);
  }
  diagnostician_.note_gradings(measurable, forest, shares_);
  return plan.apply(forest, true);
}

}  // namespace pudwr::detail
