#include "dwr/refinement/moving_mesh.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

/// A change of mesh costs about as much as this many steps, for new spaces, factorisations and the
/// projection.
constexpr double steps_for_a_change = 6;
/// A time window is divided if its subintervals, each with its own mesh, together need less than
/// this fraction of its work.
constexpr double worthwhile_share = 0.75;
/// A time window's mesh is not refined if reducing its cells' errors to the common threshold of all
/// windows would remove less than this fraction of its error.
constexpr double least_gain = 0.1;

double clipped_sum(const Vector& errors, double limit) {
  double sum = 0;
  for (const double error : errors) sum += std::min(error, limit);
  return sum;
}

/// The threshold, common to all cells of all windows, to which the cells' errors must be reduced.
double common_threshold(auto& meshes, double aim) {
  Vector all;
  for (auto& entry : meshes) std::ranges::copy(entry.strategy.errors(), std::back_inserter(all));
  const double total = sum_of(all);
  return threshold_for(all, std::min(total / 2, std::max(aim, total / HpStrategy::largest_gain)));
}

}  // namespace

MovingMesh::MovingMesh(const std::vector<TimeWindow>& windows) {
  for (const TimeWindow& window : windows) {
    meshes_.push_back({window, strategy_for(window.stated->formulation)});
  }
}

std::vector<TimeWindow> MovingMesh::windows() const {
  std::vector<TimeWindow> all;
  for (const Entry& entry : meshes_) all.push_back(entry.window);
  return all;
}

Forecast MovingMesh::observe(Entry& entry) {
  const SpaceErrors& errors = entry.errors.whole;
  Vector shares = errors.indicators;
  add_scaled(shares, 1, errors.data);
  entry.strategy.set_layers(entry.errors.layers);
  return entry.strategy.observe(*entry.window.forest, errors.primal, errors.adjoint, shares,
                                errors.data);
}

Forecast MovingMesh::observe(std::vector<WindowErrors> errors) {
  Forecast all;
  for (std::size_t i = 0; i < meshes_.size(); ++i) {
    meshes_[i].errors = std::move(errors.at(i));
    const Forecast one = observe(meshes_[i]);
    all.shares += one.shares;
    all.error += one.error;
    if (one.worst < all.worst) continue;
    all.worst = one.worst;
    all.obstacle = one.obstacle;
  }
  return all;
}

double MovingMesh::error() {
  double sum = 0;
  for (Entry& entry : meshes_) sum += sum_of(entry.strategy.errors());
  return sum;
}

std::vector<TimeWindow> MovingMesh::plan_reference_solve(double wanted) const {
  std::vector<TimeWindow> finer;
  for (const auto& [window, strategy, errors] : meshes_) {
    const double share = wanted / static_cast<double>(meshes_.size());
    finer.push_back(
        {window.start, strategy.plan_reference_solve(*window.forest, share).forest, window.stated});
  }
  return finer;
}

std::vector<MovingMesh::Entry> MovingMesh::parts_of(const TimeWindow& window,
                                                    const WindowErrors& found) {
  std::vector<Entry> parts;
  for (const SpaceErrors& errors : found.parts) {
    parts.push_back({window.remeshed(*window.forest),
                     strategy_for(window.stated->formulation),
                     {errors, {}, found.layers}});
    parts.back().window.start = errors.start;
    observe(parts.back());
  }
  return parts;
}

bool MovingMesh::pays_to_divide(const Entry& whole, const std::vector<Entry>& parts,
                                double more_steps) {
  const auto work_of = [&](const Entry& entry) {
    return work_of_step(entry.window) *
           (more_steps * static_cast<double>(entry.errors.whole.steps) + steps_for_a_change);
  };
  double work = 0;
  for (const Entry& part : parts) work += work_of(part);
  return !parts.empty() && work < worthwhile_share * work_of(whole);
}

void MovingMesh::refine_together(std::vector<Entry>& meshes, double aim, bool refines_all) const {
  const double limit = common_threshold(meshes, aim);
  const bool is_alone = meshes.size() == 1;
  for (auto& [window, strategy, observed] : meshes) {
    const Vector& errors = strategy.errors();
    const double own = is_alone ? aim : clipped_sum(errors, limit);
    const bool rests = !is_alone && !refines_all && own >= (1 - least_gain) * sum_of(errors);
    const double spare = is_alone || refines_all || !may_coarsen ? 0 : limit;
    Refinement next = rests ? strategy.mesh_below(*window.forest, HUGE_VAL, spare)
                            : strategy.next_mesh(*window.forest, own, spare);
    window = window.remeshed(std::move(next.forest), next.cuts);
    if (!next.cuts.empty()) strategy = strategy_for(window.stated->formulation);
  }
}

void MovingMesh::refine(double aim, double more_steps, bool refines_all) {
  const std::vector<TimeWindow> before = windows();
  const double limit = common_threshold(meshes_, aim);
  Vector aims;
  for (Entry& entry : meshes_) aims.push_back(clipped_sum(entry.strategy.errors(), limit));
  refine_together(meshes_, aim, refines_all);
  std::vector<Entry> next;
  for (std::size_t i = 0; i < meshes_.size(); ++i) {
    const bool has_grown = work_of_step(meshes_[i].window) > work_of_step(before[i]);
    std::vector<Entry> parts;
    if (has_grown) parts = parts_of(before[i], meshes_[i].errors);
    if (!parts.empty()) refine_together(parts, aims[i], false);
    if (pays_to_divide(meshes_[i], parts, more_steps)) {
      std::ranges::move(parts, std::back_inserter(next));
    } else {
      next.push_back(std::move(meshes_[i]));
    }
  }
  // The errors are freed, since they would otherwise stay in memory during the next level.
  for (Entry& entry : next) entry.errors = {};
  meshes_ = std::move(next);
}

}  // namespace pudwr::detail
