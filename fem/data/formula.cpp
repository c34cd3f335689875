#include "fem/data/formula.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "fem/form/derivative.hpp"
#include "mesh/support/buffer.hpp"

namespace pudwr::detail {
namespace {

EnclosureProgram::Inputs hull_of(std::span<const EnclosureProgram::Sample> samples) {
  EnclosureProgram::Inputs hull;
  hull.fill({HUGE_VAL, -HUGE_VAL});
  for (const EnclosureProgram::Sample& inputs : samples) {
    for (std::size_t k = 0; k < hull.size(); ++k) {
      hull[k] = {std::min(hull[k].low, inputs[k]), std::max(hull[k].high, inputs[k])};
    }
  }
  // Shrink the x and y ranges by round-off, so that a jump along a side of the cell lies outside.
  for (Interval& range : std::span(hull).first(2)) {
    const double slack = 8 * std::numeric_limits<double>::epsilon();
    const Interval inner{range.low + slack * std::abs(range.low),
                         range.high - slack * std::abs(range.high)};
    if (inner.low < inner.high) range = inner;
  }
  return hull;
}

}  // namespace

CellView::CellView(const Forest& forest, const Leaf& leaf, int side, int corner)
    : forest_(forest),
      leaf_(leaf),
      side_(side),
      corner_(corner),
      is_curved_(forest.coarse().cells[leaf.root].map.is_curved() || is_deep_in_corner(leaf)),
      origin_(forest.map(leaf, corner_point(corner))) {
  const double along_xi = corner % 2 == 0 ? 1 : -1;
  const double along_eta = corner < 2 ? 1 : -1;
  twist_ = along_xi * (forest.map(leaf, corner_point(corner ^ 2)).d_xi - origin_.d_xi);
  origin_.d_xi = along_xi * origin_.d_xi;
  origin_.d_eta = along_eta * origin_.d_eta;
}

Point CellView::to_reference(Point local) const {
  return {corner_ % 2 == 0 ? local.x : 1 - local.x, corner_ < 2 ? local.y : 1 - local.y};
}

MappedPoint CellView::map(Point local) const {
  if (is_curved_) {
    const MappedPoint mapped = forest_.map(leaf_, to_reference(local));
    return {mapped.position, (corner_ % 2 == 0 ? 1 : -1) * mapped.d_xi,
            (corner_ < 2 ? 1 : -1) * mapped.d_eta};
  }
  const Point d_xi = origin_.d_xi + local.y * twist_;
  return {origin_.position + (local.x * d_xi + local.y * origin_.d_eta), d_xi,
          origin_.d_eta + local.x * twist_};
}

EnclosureProgram::Sample CellView::inputs_at(Point local, Uses uses) const {
  return inputs_at(local, map(local).position, uses);
}

EnclosureProgram::Sample CellView::inputs_at(Point local, Point position, Uses uses) const {
  EnclosureProgram::Sample inputs{position.x, position.y};
  if ((uses & uses_normal) != 0) {
    const Point normal = forest_.normal(leaf_, side_, to_reference(local));
    inputs[normal_x] = normal.x;
    inputs[normal_y] = normal.y;
  }
  if ((uses & uses_cell_size) != 0) inputs[size_of_cell] = forest_.size_of(leaf_);
  return inputs;
}

void CellView::inputs_on_grid(const std::array<std::vector<double>, 2>& grid, Uses uses,
                              std::vector<EnclosureProgram::Sample>& inputs) const {
  thread_local std::vector<MappedPoint> mapped;
  if (is_curved_) {  // map the grid at once, so curved sides are evaluated once per grid line
    std::array<std::vector<double>, 2> reference = grid;
    for (double& xi : reference[0]) xi = to_reference({xi, 0}).x;
    for (double& eta : reference[1]) eta = to_reference({0, eta}).y;
    forest_.map_grid(leaf_, reference, mapped);
  }
  inputs.clear();
  for (const double eta : grid[1]) {
    for (const double xi : grid[0]) {
      const Point position = is_curved_ ? mapped[inputs.size()].position : map({xi, eta}).position;
      inputs.push_back(inputs_at({xi, eta}, position, uses));
    }
  }
}

bool CellView::is_thin_and_slanted(Point low, Point high) const {
  constexpr double least_excess = 8;
  if (forest_.is_axis_parallel()) return false;
  const MappedPoint middle = map(0.5 * (low + high));
  const Point a = (high.x - low.x) * middle.d_xi;
  const Point b = (high.y - low.y) * middle.d_eta;
  const double hull = is_curved_
                          ? scalar_product(a, a) + scalar_product(b, b)
                          : (std::abs(a.x) + std::abs(b.x)) * (std::abs(a.y) + std::abs(b.y));
  return hull > least_excess * std::abs(cross(a, b));
}

double CellView::resolution(Point local, int direction) const {
  // The smallest relative width at which the outer Gauss points are a few ulps inside the box.
  constexpr double distinct = 1e-13;
  constexpr double smallest = 1e-140;  // squares must not underflow
  const MappedPoint mapped = map(local);
  const Point along = direction == 0 ? mapped.d_xi : mapped.d_eta;
  const double reach =
      (std::abs(mapped.position.x * along.x) + std::abs(mapped.position.y * along.y)) /
      (along.x * along.x + along.y * along.y);
  const double own = is_curved_ ? 1 : direction == 0 ? local.x : local.y;
  return std::max(distinct * std::max(reach, own), smallest / length(along));
}

Enclosure Formula::on(const CellView& view, Point low, Point high) const {
  thread_local std::vector<EnclosureProgram::Sample> samples;
  thread_local std::array<std::vector<double>, 2> grid;
  const auto sample_box = [&](int intervals) {
    for (const int d : {0, 1}) {
      grid[d].clear();
      for (int i = 0; i <= intervals; ++i) {
        grid[d].push_back(
            std::lerp(d == 0 ? low.x : low.y, d == 0 ? high.x : high.y, 1. * i / intervals));
      }
    }
    view.inputs_on_grid(grid, scalar_->uses, samples);
  };
  constexpr int intervals = 4;
  sample_box(view.is_curved() ? intervals : 1);  // a bilinear map has its extremes in the corners
  const EnclosureProgram::Inputs hull = hull_of(samples);
  const Enclosure plain = program_(hull);
  if (!(plain.is_steep || plain.is_singular) || !view.is_thin_and_slanted(low, high)) return plain;
  if (!view.is_curved()) sample_box(intervals);
  return program_.on_thin_set(hull, samples);
}

void Formula::sample(const CellView& view, std::span<const Point> points,
                     std::vector<double>& values) const {
  thread_local std::vector<EnclosureProgram::Sample> inputs;
  inputs.clear();
  for (const Point point : points) inputs.push_back(view.inputs_at(point, scalar_->uses));
  evaluate(inputs, values);
}

void Formula::sample_grid(const CellView& view, const std::array<std::vector<double>, 2>& grid,
                          std::vector<double>& values) const {
  thread_local std::vector<EnclosureProgram::Sample> inputs;
  view.inputs_on_grid(grid, scalar_->uses, inputs);
  evaluate(inputs, values);
}

void Formula::evaluate(std::span<const EnclosureProgram::Sample> points,
                       std::vector<double>& values) const {
  constexpr int block = 16;
  thread_local Buffer<Lanes> memory;
  const int count = std::min(block, static_cast<int>(points.size() + lane_count - 1) / lane_count);
  memory.resize(std::max(memory.size(), std::size_t{1} * tape_.slot_count() * count));
  tape_.load_constants(memory.data(), count);
  values.resize(points.size());
  for (std::size_t first = 0; first < points.size(); first += lane_count * count) {
    const std::size_t size = std::min<std::size_t>(lane_count * count, points.size() - first);
    for (int i = 0; i < lane_count * count; ++i) {
      const auto& inputs = points[first + std::min<std::size_t>(i, size - 1)];
      for (const auto& [node, slot] : tape_.inputs()) {
        lane_of(&memory[slot * count], 0)[i] = inputs[node->symbol.component];
      }
    }
    tape_.run(memory.data(), count);
    std::copy_n(lane_of(&memory[tape_.output_slot(0) * count], 0), size, &values[first]);
  }
}

const std::array<std::unique_ptr<Formula>, 3>& Formula::of_cut(Cut cut) const {
  const std::lock_guard lock(mutex_);
  auto& formulas = cuts_[cut.step];
  if (!formulas[0]) {
    const SymbolicExpression function = program_.function_of(cut);
    formulas[0] = std::make_unique<Formula>(function);
    for (int i = 0; i < 2; ++i) {
      formulas[1 + i] = std::make_unique<Formula>(
          function.uses(uses_normal) ? 0 : spatial_derivative(function, i));
    }
  }
  return formulas;
}

}  // namespace pudwr::detail
