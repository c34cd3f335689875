#include "dwr/refinement/hp_strategy.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/refinement/reference_plan.hpp"
#include "fem/data/feature.hpp"
#include "mesh/editing/coarsening.hpp"
#include "mesh/forest/point_location.hpp"

namespace pudwr::detail {
namespace {

/// Beyond this degree, a cell's matrix costs more than those of its four children of lower degree.
constexpr int highest_degree = 12;
constexpr int lowered_by_split = 2;

/// One level adds at most this many degrees to a cell.
constexpr int most_raises = 3;
/// A cell that still has the starting degree gains at most this many degrees, since its decay is
/// measured from few coefficients.
constexpr int first_raises = 2;
/// The number of splits towards a vertex whose convergence rate is unknown, and towards one where
/// splits seem not to reduce the error.
constexpr int trial_splits = 2;
constexpr int splits_without_gain = 8;

/// The assumed factors by which a cell's error grows with one degree less, and with one split less.
/// They include a margin, since the next level will ask for more accuracy.
constexpr double loss_by_lowering = 100;
constexpr double loss_by_merging = 300;
constexpr int most_merges = 3;

/// The division of a cell's error between its two directions is only a guess, so each part is
/// multiplied by this safety factor.
constexpr double safety_of_direction = 2;

/// The error of J(u2) in a cell is about this many times the cell's indicator, for a smooth and for
/// a non-smooth solution.
constexpr double smooth_error = 0.25;
constexpr double rough_error = 3;

/// A cell does not resolve a boundary layer if its first interior node is more than this many layer
/// widths from the boundary.
constexpr double unresolved_from_widths = 2;
/// A cell gets no cuts for a layer if the ratio of successive Legendre coefficients of the solution
/// or the adjoint is at most this. A higher degree will show whether there is a layer.
constexpr double decay_without_layer = 0.15;
/// Once one layer needs anisotropic cuts, every layer whose error is above this fraction of the
/// target error is cut on the same level.
constexpr double negligible_layer = 0.01;

}  // namespace

double threshold_for(Vector errors, double aim) {
  std::ranges::sort(errors);
  for (std::size_t i = 0; i < errors.size(); aim -= errors[i++]) {
    const double each = aim / static_cast<double>(errors.size() - i);
    if (errors[i] > each) return each;
  }
  return 0;
}

ReferenceMesh HpStrategy::plan_reference_solve(const Forest& forest, double wanted) const {
  return reference_mesh_for({forest, cells_, primal_, adjoint_, errors_}, wanted);
}

Forecast HpStrategy::observe(const Forest& forest, const std::vector<Smoothness>& primal,
                             const std::vector<Smoothness>& adjoint, Vector shares,
                             const Vector& data) {
  shares_ = std::move(shares);
  cells_ = decision_.decide(forest, primal, adjoint, shares_, data);
  errors_.clear();
  primal_ = primal;
  adjoint_ = adjoint;
  data_ = data;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const CellChoice& found = cells_[cell];
    const bool is_rough = found.action == Action::split || found.action == Action::grade;
    const double factor = found.is_measured ? std::min(found.tail_after(1), 1 / (1 - slowest_rate))
                          : is_rough        ? rough_error
                                            : smooth_error;
    errors_.push_back(factor * (shares_[cell] - data[cell]) + data[cell]);
  }
  for (Index side = 0; side < std::ssize(layers_); ++side) {
    for (const Index cell : layers_[side] > unresolved_from_widths ? cells_along(forest, side)
                                                                   : std::vector<Index>()) {
      errors_[cell] = std::max(errors_[cell], under_resolution(forest, cell, side) * shares_[cell]);
    }
  }
  const auto worst = static_cast<Index>(std::ranges::max_element(errors_) - errors_.begin());
  const bool is_stuck =
      cells_[worst].action != Action::raise && !forest.can_split(worst, max_depth_at_vertex);
  const Ending obstacle = decision_.diverges(cells_[worst].vertex) ? Ending::no_finite_value
                          : is_stuck                               ? Ending::depth
                                                                   : Ending::none;
  return {sum_of(shares_), sum_of(errors_), 0, obstacle, errors_[worst]};
}

// Divides a cell's error between its two directions, by the product of the primal and the adjoint
// solution's highest coefficients in each (Richter, 2010). The equation may weight values or
// gradients, so the larger of both measures counts. The worse direction is scaled to 1.
std::array<double, 2> HpStrategy::shares_of_directions(Index cell) const {
  if (!by_direction_) return {1, 1};
  const double in_data = shares_[cell] > 0 ? data_[cell] / shares_[cell] : 0;
  std::array shares{in_data, in_data};
  for (const int d : {0, 1}) {
    if (primal_[cell].profiles[1 - d].is_all) shares[d] = 0;
  }
  for (const int norm : {0, 1}) {
    const auto product = [&](int d) {
      return std::sqrt(primal_[cell].profiles[d].tails[norm]) *
             std::sqrt(adjoint_[cell].profiles[d].tails[norm]);
    };
    for (const int d : {0, 1}) {
      shares[d] =
          std::max(shares[d], product(d) < product(1 - d) ? product(d) / product(1 - d) : 1);
    }
  }
  return shares;
}

int HpStrategy::room_for_degrees(const Forest& forest, Index cell) const {
  const std::array<double, 2> shares = shares_of_directions(cell);
  const Degrees extra = forest.extra_degrees(cell);
  return highest_degree - base_degree_ -
         std::max(shares[0] < 1 ? 0 : extra[0], shares[1] < 1 ? 0 : extra[1]);
}

// The degrees to add in each direction, to reduce the cell's error by the factor `excess`. The
// direction with the smaller error gets fewer.
Degrees HpStrategy::raises_for(const Forest& forest, Index cell, double excess) const {
  const double contraction = cells_[cell].contraction;
  const std::array<double, 2> shares = shares_of_directions(cell);
  const int needed = steps_to_gain(excess, contraction, most_raises);
  Degrees raises{};
  for (const int d : {0, 1}) {
    const int extra = forest.extra_degrees(cell)[d];
    const double lead = std::log(safety_of_direction * shares[d] + 1e-300) / std::log(contraction);
    raises[d] = std::min({needed - static_cast<int>(std::clamp(lead, 0., 1. * needed)),
                          highest_degree - base_degree_ - extra, first_raises + extra});
  }
  return raises;
}

// The threshold to which each cell's error must be reduced for their sum to reach the target error
// `aim`, or as near to it as one level can get.
double HpStrategy::threshold(const Forest& forest, double aim) const {
  double reachable = 0;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const CellChoice& found = cells_[cell];
    const int steps = found.action == Action::raise   ? most_raises
                      : found.action != Action::grade ? 1
                      : found.is_measured             ? most_splits
                                                      : trial_splits;
    reachable += errors_[cell] * std::pow(std::min(found.contraction, slowest_rate), steps);
  }
  const double total = sum_of(errors_);
  return threshold_for(errors_,
                       std::min(total / 2, std::max({aim, total / largest_gain, reachable})));
}

// The distance of the cell's first interior node from the wall, in layer widths; 0 if the cell
// resolves the layer. At degree p, that node lies about 1/p^2 into the cell. The cell's error is
// taken as at least its indicator times this factor.
double HpStrategy::under_resolution(const Forest& forest, Index cell, Index side) const {
  const Leaf& leaf = forest.leaf(cell);
  const int extra = forest.extra_degrees(cell)[1 - direction_of_side(side % 4)];
  const double widths = layers_[side] * width_in_root(leaf) / std::pow(base_degree_ + 1 + extra, 2);
  return widths > unresolved_from_widths ? widths : 0;
}

// Plans anisotropic cuts for unresolved layers, and returns whether there are any. Such a layer
// pollutes the indicators of all cells, so the level then gets no other refinement.
bool HpStrategy::cut_for_layers(const Forest& forest, double aim, double limit,
                                CutPlanner& planner) const {
  std::map<Index, double> errors;
  double largest = 0;
  for (Index side = 0; side < std::ssize(layers_); ++side) {
    for (const Index cell : layers_[side] > unresolved_from_widths ? cells_along(forest, side)
                                                                   : std::vector<Index>()) {
      if (under_resolution(forest, cell, side) > 0 &&
          std::min(primal_[cell].decay, adjoint_[cell].decay) > decay_without_layer) {
        largest = std::max(largest, errors[side] += errors_[cell]);
      }
    }
  }
  for (const auto& [side, error] : errors) {
    if (largest > std::min(limit, aim) && error > negligible_layer * aim) {
      planner.cut_for_layer(side, layers_[side]);
    }
  }
  return !planner.cuts().empty();
}

RefinementPlan HpStrategy::plan_for(const Forest& forest, double limit,
                                    const std::set<Index>& served) const {
  RefinementPlan plan(forest);
  plan.by_direction = by_direction_;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const CellChoice& found = cells_[cell];
    if ((errors_[cell] <= limit && limit > 0) || found.action == Action::wait ||
        served.contains(cell)) {
      continue;
    }
    const double excess = limit > 0 ? errors_[cell] / limit : 1;
    const int room = room_for_degrees(forest, cell);
    if (found.action == Action::grade) {
      const int trial = found.vertex < std::ssize(forest.coarse().nodes) ? trial_splits : 1;
      const int splits = !found.is_measured ? trial
                         : found.contraction > slowest_rate
                             ? splits_without_gain
                             : steps_to_gain(excess, found.contraction, most_splits);
      plan.gradings[found.vertex] = std::max(plan.gradings[found.vertex], splits);
    } else if (found.action == Action::raise && room > 0) {
      plan.raises[cell] = raises_for(forest, cell, excess);
    } else {
      plan.splits[cell] = true;
      for (const int d : {0, 1}) {
        const int degree = base_degree_ + forest.extra_degrees(cell)[d];
        plan.raises[cell][d] =
            room > 0 ? 0 : std::min(0, highest_degree - lowered_by_split - degree);
      }
    }
  }
  return plan;
}

// Lowers the planned degrees of cells whose error is far below `spare_error`, and returns how many
// splits of each cell can be undone.
std::vector<int> HpStrategy::spare_cells(const Forest& forest, double spare_error,
                                         RefinementPlan& plan) const {
  std::vector<int> merges(forest.cell_count());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    double error = std::max(errors_[cell], shares_[cell]);
    int extra = forest.max_extra_degree(cell);
    for (; extra > 0 && error * loss_by_lowering < spare_error; --extra) error *= loss_by_lowering;
    if (extra < forest.max_extra_degree(cell)) {
      for (const int d : {0, 1}) {
        plan.raises[cell][d] = std::min(0, extra - forest.extra_degrees(cell)[d]);
      }
    }
    while (extra == 0 && merges[cell] < most_merges && (error *= loss_by_merging) < spare_error) {
      ++merges[cell];
    }
  }
  return merges;
}

Refinement HpStrategy::next_mesh(const Forest& forest, double aim, double spare_error) {
  const double limit = threshold(forest, aim);
  CutPlanner planner(forest);
  if (cut_for_layers(forest, aim, limit, planner)) return {forest, planner.cuts(), true};
  return mesh_below(forest, limit, std::min(limit, spare_error));
}

Refinement HpStrategy::mesh_below(const Forest& forest, double limit, double spare_error) {
  CutPlanner planner(forest);
  planner.has_free_boundary = has_free_boundary_;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const bool has_room = room_for_degrees(forest, cell) > 0;
    if (errors_[cell] <= limit || (cells_[cell].action == Action::raise && has_room)) continue;
    planner.consider(cell, cells_[cell], primal_[cell], adjoint_[cell], shares_of_directions(cell),
                     has_features_ && 2 * data_[cell] > shares_[cell]);
  }
  RefinementPlan plan = plan_for(forest, limit, planner.decide());
  // A high degree is wasted close to a singularity, so it is lowered, and up to two more splits
  // make up for that. The convergence rate at such a vertex is not measured on the next level,
  // since the change of degree would distort it.
  std::map<Index, int> measurable = plan.gradings;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Index vertex = cells_[cell].vertex;
    const int extra = forest.max_extra_degree(cell);
    if (extra == 0 || !plan.gradings.contains(vertex) ||
        plan.gradings[vertex] <= trial_splits + extra) {
      continue;
    }
    plan.raises[cell] = {-extra, -extra};
    if (measurable.erase(vertex) > 0) plan.gradings[vertex] += std::min(extra, 2);
  }
  decision_.note_gradings(measurable, forest, shares_);
  const std::vector<int> merges = spare_cells(forest, spare_error, plan);
  Forest next = plan.apply(forest, true);
  if (std::ranges::max(merges) > 0) {
    std::vector<int> depths;
    for (const Index ancestor : ancestors_in(forest, next)) {
      const auto cell = static_cast<Index>(depths.size());
      const Leaf& leaf = next.leaf(cell);
      const bool is_spare =
          leaf.depth == forest.leaf(ancestor).depth && next.max_extra_degree(cell) == 0;
      depths.push_back(leaf.depth - (is_spare ? merges[ancestor] : 0));
    }
    next = coarsened(next, depths);
    decision_.forget_vertices_from(static_cast<Index>(forest.coarse().nodes.size()));
  }
  return {std::move(next), planner.cuts()};
}

HpStrategy strategy_for(const Formulation& formulation) {
  const auto is_rough = [](const Form::Term& term) { return !features_in(term.integrand).empty(); };
  // Degrees differ by direction only from degree 3 on, where each direction has enough coefficients
  // to measure. The flux of the guaranteed bounds needs one degree per cell.
  const bool by_direction = formulation.options().degree >= 3 && !formulation.options().guaranteed;
  HpStrategy strategy(formulation.options().degree,
                      std::ranges::any_of(formulation.model.equation.residual.terms(), is_rough),
                      by_direction);
  const auto is_in_cells = [&](const StatedConstraint& constraint) {
    return measure_of(constraint.tags, *formulation.model.mesh).kind == Measure::Kind::cells;
  };
  const Statement& statement = formulation.statement;
  if (!statement.projections.empty() || std::ranges::any_of(statement.constraints, is_in_cells)) {
    strategy.expect_free_boundary();
  }
  return strategy;
}

}  // namespace pudwr::detail
