// Samples fields and outputs at the points of a tiling, for drawing.
#include <algorithm>
#include <cmath>

#include "dwr/symbolic/level_solution.hpp"
#include "dwr/time/handover.hpp"
#include "fem/drawing/close_up.hpp"
#include "fem/drawing/profiles.hpp"
#include "fem/drawing/quantities.hpp"
#include "fem/statement/time.hpp"
#include "pudwr/drawing.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::drawing {

std::vector<Quantity> quantities_of(const Computation& computation) {
  return detail::quantities_in(computation.statement());
}

std::vector<Mark> marks_of(const Computation& computation, std::size_t max_segments) {
  computation.solution();  // throws if no level has been solved yet
  std::vector<std::optional<Point>> peaks;
  for (const GoalValue& goal : computation.levels().back().goals) peaks.push_back(goal.place);
  // If a range of eigenvalues was asked for, only the highest mode is drawn. Its goals come last,
  // so the others' peaks are dropped.
  peaks.erase(peaks.begin(), peaks.end() - std::ssize(computation.statement().goals));
  return detail::marks_in(computation.statement(), peaks, max_segments);
}

std::optional<CloseUp> close_up_of(const Computation& computation) {
  const detail::PrimalAdjointPair& enriched = computation.solution().enriched;
  return detail::close_up_of(computation.statement(), *enriched.space, enriched.u);
}

std::vector<Profile> profiles_of(const Computation& computation) {
  const detail::PrimalAdjointPair& enriched = computation.solution().enriched;
  return detail::sample_profiles(computation.statement(), *enriched.space, enriched.u,
                                 computation.has_time() ? computation.history().back().time : 0);
}

Canvas::Canvas(const Computation& computation, const Resolution& resolution)
    : computation_(&computation), level_(computation.levels().size()) {
  tile(resolution);
}

Canvas::Canvas(const Computation& computation, const Resolution& resolution, std::size_t frame)
    : computation_(&computation),
      level_(computation.levels().size()),
      frame_number_(frame),
      frame_(std::make_shared<detail::LevelSolution>(computation.frame(frame))) {
  tile(resolution);
}

void Canvas::tile(const Resolution& resolution) {
  if (resolution.max_samples < 4 || resolution.steps_across < 1 || resolution.steps_in_tile < 1) {
    throw InputError("a canvas needs at least 4 samples, and at least 1 step");
  }
  tiling_ = std::make_shared<detail::Tiling>(
      detail::make_tiling(solution().base.space->forest(), resolution));
}

const detail::LevelSolution& Canvas::solution() const {
  if (computation_->levels().size() != level_) {
    throw InputError("this canvas is of an earlier level; make a new one");
  }
  return frame_ ? *frame_ : computation_->solution();
}

bool Canvas::is_raster() const { return tiling_->is_raster; }

std::vector<Tile> Canvas::tiles() const {
  if (is_raster()) return {{0, tiling_->intervals[0]}};
  std::vector<Tile> tiles;
  for (const detail::Subtree& tile : tiling_->tiles) {
    tiles.push_back({tile.depth, tiling_->intervals[tile.depth]});
  }
  return tiles;
}

std::vector<Point> Canvas::points() const {
  const detail::Forest& forest = solution().base.space->forest();
  std::vector<Point> points;
  for (const detail::SamplePlace& place : tiling_->places) {
    points.push_back(place.cell == detail::no_index
                         ? Point{NAN, NAN}
                         : forest.map(forest.leaf(place.cell), place.reference).position);
  }
  return points;
}

std::vector<double> Canvas::areas() const {
  std::vector<double> areas;
  areas.reserve(tiling_->places.size());
  for (const detail::SamplePlace& place : tiling_->places) areas.push_back(place.area);
  return areas;
}

std::vector<double> Canvas::values(const std::string& name, int component,
                                   Function function) const {
  if (frame_) throw InputError("the canvas of a frame has only values_in_frame");
  const detail::Statement& statement = computation_->statement();
  const detail::PrimalAdjointPair& in =
      function == Function::enriched ? solution().enriched : solution().base;
  const double end = computation_->has_time() ? computation_->history().back().time : 0;
  for (const auto& [output, entries] : detail::outputs_at(statement, end)) {
    if (output != name) continue;
    if (function != Function::enriched || component < 0 || component >= std::ssize(entries)) {
      throw InputError("the output " + quote(name) + " has only enriched values, in " +
                       std::to_string(entries.size()) + " components");
    }
    return detail::sample_output(*tiling_, *in.space, in.u, entries[component]);
  }
  return detail::sample_component(*tiling_, *in.space, function == Function::adjoint ? in.z : in.u,
                                  detail::find_component(statement, name, component));
}

std::vector<double> Canvas::values_in_frame(std::size_t frame, const std::string& name,
                                            int component) const {
  const detail::Space& space = *solution().enriched.space;
  detail::PrimalAdjointPair then = computation_->frame(frame).enriched;
  // A frame on another mesh is projected onto this one, with no Dirichlet constraints.
  if (&then.space->forest() != &space.forest()) {
    std::vector<detail::ComponentSpace> components = space.components();
    for (detail::ComponentSpace& one : components) {
      one = {.degree = one.degree, .support = one.support, .field = one.field};
    }
    const auto own = std::make_shared<detail::Space>(space.shared_forest(), components);
    detail::Vector u(own->size());
    detail::Handover({then.space->shared_forest(), computation_->parts(frame)},
                     {space.shared_forest(), computation_->parts(frame_number_)},
                     std::ranges::max(components, {}, &detail::ComponentSpace::degree).degree)
        .project(*then.space, then.u, *own, u);
    then = {own, u, {}, {}};
  }
  return detail::sample_component(
      *tiling_, *then.space, then.u,
      detail::find_component(computation_->statement(), name, component));
}

std::vector<double> Canvas::largest(std::span<const double> by_cell) const {
  if (by_cell.size() != solution().estimate.indicators.size()) {
    throw InputError("there must be one value for each cell");
  }
  std::vector<double> values;
  for (const detail::Subtree& tile : tiling_->tiles) {
    values.push_back(std::ranges::max(by_cell.first(tile.last).subspan(tile.first)));
  }
  if (!is_raster()) return values;
  for (const detail::SamplePlace& place : tiling_->places) {
    values.push_back(place.cell == detail::no_index ? NAN : by_cell[place.cell]);
  }
  return values;
}

}  // namespace pudwr::drawing
