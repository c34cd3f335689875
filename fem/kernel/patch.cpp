#include "fem/kernel/patch.hpp"

#include <algorithm>
#include <bit>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

/// Cells with at most this many quadrature points are given to the threads in long chunks. Cells
/// with more points are expensive, and need short chunks to spread a small mesh over the threads.
constexpr int points_of_a_low_degree = 25;
constexpr int cells_in_a_long_chunk = 256;
constexpr int points_in_a_short_chunk = 600;
/// On a mesh with at least this many cells, long chunks are also used for moderate degrees, and
/// when the degrees vary between cells.
constexpr Index large_mesh = 16'000;
constexpr int points_of_a_moderate_degree = 49;

bool has_long_chunks(const Forest& forest, int points) {
  return forest.cell_count() >= large_mesh
             ? points <= points_of_a_moderate_degree
             : points <= points_of_a_low_degree && forest.max_extra_degree() == 0;
}

std::vector<Patch> point_patches(const Forest& forest, const Measure& measure,
                                 const Quadrature& quadrature) {
  const std::vector<Location> locations = locations_of(measure, forest);
  const double share = 1 / static_cast<double>(locations.size());
  std::vector<Patch> patches;
  for (const auto& [cell, at] : locations) {
    if (!quadrature.only.empty() && !quadrature.only[cell]) continue;
    patches.emplace_back(forest, std::vector{cell}, Patch::Shape{measure.kind, 0, at, share},
                         quadrature);
  }
  return patches;
}

}  // namespace

Quadrature gauss_quadrature(int points, DataFitter* fitter) {
  return {[points](int extra_degree) { return gauss_rule(points + extra_degree); }, fitter};
}

std::vector<Patch> make_patches(const Forest& forest, const Measure& measure,
                                const Quadrature& quadrature) {
  if (measure.kind == Measure::Kind::point) return point_patches(forest, measure, quadrature);
  std::array<std::vector<Index>, 4> cells;
  for (const auto& [cell, part] : pieces_of(measure, forest)) {
    if (quadrature.only.empty() || quadrature.only[cell]) cells[part].push_back(cell);
  }
  std::vector<Patch> patches;
  for (int part = 0; part < 4; ++part) {
    if (cells[part].empty()) continue;
    patches.emplace_back(forest, std::move(cells[part]),
                         Patch::Shape{measure.kind, part, corner_point(part)}, quadrature);
  }
  return patches;
}

Patch::Patch(const Forest& forest, std::vector<Index> cells, Shape shape,
             const Quadrature& quadrature)
    : forest_(&forest), cells_(std::move(cells)), shape_(shape), fitter_(quadrature.fitter) {
  const auto extra_degree = [&](Index cell) {
    const Degrees extra = forest.extra_degrees(cell);
    return std::pair{extra[0] + extra[1], extra[0]};
  };
  // The most expensive cells go first, so that the threads finish together.
  if (forest.max_extra_degree() > 0) std::ranges::stable_sort(cells_, std::greater(), extra_degree);
  for (Index first = 0; first < std::ssize(cells_);) {
    const auto extra = extra_degree(cells_[first]);
    const auto end = static_cast<Index>(
        std::ranges::upper_bound(cells_, extra, std::greater(), extra_degree) - cells_.begin());
    const int points =
        groups_.emplace_back(make_group(forest.extra_degrees(cells_[first]), quadrature))
            .point_count();
    groups_.back().is_bilinear =
        std::all_of(cells_.begin() + first, cells_.begin() + end,
                    [&](Index cell) { return has_bilinear_map(forest, forest.leaf(cell)); });
    const int length = has_long_chunks(forest, points)
                           ? cells_in_a_long_chunk
                           : lane_count * (1 + points_in_a_short_chunk / (lane_count * points));
    for (; first < end; first = chunks_.back().last) {
      chunks_.push_back({static_cast<int>(groups_.size()) - 1, first, std::min(end, first + length),
                         value_count_});
      value_count_ +=
          std::size_t{1} * (chunks_.back().last - first + lane_count - 1) / lane_count * points;
    }
  }
}

Patch::Patch(const Forest& forest, Index cell, Shape shape, const Group& group)
    : forest_(&forest),
      cells_{cell},
      shape_(shape),
      fitter_(nullptr),
      groups_{group},
      chunks_{{0, 0, 1, 0}},
      value_count_(group.point_count()) {
  groups_[0].is_bilinear = has_bilinear_map(forest, forest.leaf(cell));
}

Patch::Group Patch::make_group(Degrees extra_degrees, const Quadrature& quadrature) const {
  if (shape_.kind == Measure::Kind::point || shape_.kind == Measure::Kind::corners) {
    return {extra_degrees, {{{shape_.place.x}, {shape_.place.y}}}, {shape_.share}};
  }
  const auto rule_along = [&](int d) {
    return quadrature.rule(quadrature.is_square ? std::ranges::max(extra_degrees)
                                                : extra_degrees[d]);
  };
  const std::array rules{rule_along(0), rule_along(1)};
  Group group{extra_degrees,
              {rules[0].points, rules[1].points},
              {},
              {rules[0].point_count, rules[1].point_count}};
  if (shape_.kind == Measure::Kind::sides) {
    const int along = direction_of_side(shape_.part);
    group.points[1 - along] = {shape_.part % 2 == 0 ? 0. : 1.};
    group.weights = rules[along].weights;
    group.orders[1 - along] = rules[along].point_count;
    return group;
  }
  for (const double along_eta : rules[1].weights) {
    for (const double along_xi : rules[0].weights) group.weights.push_back(along_xi * along_eta);
  }
  return group;
}

bool Patch::suits_colouring() const {
  return has_long_chunks(*forest_, groups_.back().point_count());
}

// Greedy colouring. Two cells share a DoF only if they share a vertex, where a hanging node counts
// as the vertices that constrain it.
const std::vector<std::vector<Index>>& Patch::colours() {
  if (!colours_.empty()) return colours_;
  if (std::ssize(chunks_) == 1) return colours_ = {{0}};
  constexpr int shared_colours = 32;
  colours_.resize(shared_colours);
  std::vector<std::uint32_t> colours_at(forest_->vertex_count());
  std::vector<Index> vertices;
  for (Index chunk = 0; chunk < std::ssize(chunks_); ++chunk) {
    vertices.clear();
    for (const Index cell : cells().first(chunks_[chunk].last).subspan(chunks_[chunk].first)) {
      for (const Index vertex : forest_->governing_vertices(forest_->leaf(cell))) {
        vertices.push_back(vertex);
      }
    }
    std::uint32_t taken = 0;
    for (const Index vertex : vertices) taken |= colours_at[vertex];
    const int colour = std::countr_one(taken);
    if (colour == shared_colours) {
      colours_.push_back({chunk});
      continue;
    }
    colours_[colour].push_back(chunk);
    for (const Index vertex : vertices) colours_at[vertex] |= 1U << colour;
  }
  std::erase(colours_, std::vector<Index>{});
  return colours_;
}

SymbolicExpression Patch::map_derivative(int coordinate, int direction) const {
  if (coordinate != direction && forest_->is_axis_parallel()) return 0;
  return symbol(Role::geometry, coordinate, direction == 0 ? Derivative::xi : Derivative::eta);
}

SymbolicExpression Patch::determinant() const {
  return map_derivative(0, 0) * map_derivative(1, 1) - map_derivative(0, 1) * map_derivative(1, 0);
}

SymbolicExpression Patch::side_length() const {
  const SymbolicExpression dx = map_derivative(0, direction_of_side(shape_.part));
  const SymbolicExpression dy = map_derivative(1, direction_of_side(shape_.part));
  return apply(Op::sqrt, {dx * dx + dy * dy});
}

// The derivative of a reference coordinate by x or y.
SymbolicExpression Patch::inverse_map(int direction, int coordinate) const {
  const SymbolicExpression cofactor =
      map_derivative(1 - coordinate, 1 - direction) * (1 / determinant());
  return direction == coordinate ? cofactor : -cofactor;
}

SymbolicExpression Patch::physical_derivative(const SymbolicExpression& pulled_back,
                                              int coordinate) const {
  const auto along = [&](int direction) {
    return differentiate(pulled_back, uses_anything,
                         [&](const SymbolicExpression& leaf) -> SymbolicExpression {
                           const auto [role, component, derivative] = leaf->symbol;
                           if (role == Role::geometry && forest_->is_axis_parallel()) return 0;
                           return symbol(role, component, once_more(derivative, direction, true));
                         });
  };
  return inverse_map(0, coordinate) * along(0) + inverse_map(1, coordinate) * along(1);
}

// Pulls back an x or y derivative of a function. The results are cached, since every kernel on
// every mesh needs the same few.
SymbolicExpression Patch::pull_back_derivative(Symbol of) const {
  thread_local std::map<std::pair<Symbol, bool>, SymbolicExpression> known;
  const std::pair key{of, forest_->is_axis_parallel()};
  if (const auto found = known.find(key); found != known.end()) return found->second;
  SymbolicExpression value = symbol(of.role, of.component);
  for (int coordinate = 0; coordinate < 2; ++coordinate) {
    for (int i = 0; i < orders_of(of.derivative)[coordinate]; ++i) {
      value = physical_derivative(value, coordinate);
    }
  }
  return known.emplace(key, value).first->second;
}

SymbolicExpression Patch::pull_back(const SymbolicExpression& expression) const {
  return rewrite(
      expression, uses_functions | uses_normal,
      [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
        if (node->op == Op::data) return node;
        if (node->op != Op::symbol) return rebuilt;
        const auto [role, component, derivative] = node->symbol;
        if (role == Role::reference) return inverse_map(component, orders_of(derivative)[1]);
        if (role == Role::geometry) {  // the normal is plus or minus the gradient of xi or eta
          const SymbolicExpression gradient = inverse_map(shape_.part / 2, component - normal_x);
          return (shape_.part % 2 == 0 ? -1 : 1) * gradient * determinant() / side_length();
        }
        return derivative == Derivative::none ? node : pull_back_derivative(node->symbol);
      });
}

SymbolicExpression Patch::pull_back_integrand(const SymbolicExpression& integrand) const {
  const SymbolicExpression element = shape_.kind == Measure::Kind::cells   ? determinant()
                                     : shape_.kind == Measure::Kind::sides ? side_length()
                                                                           : 1;
  return pull_back(integrand) * (symbol(Role::geometry, quadrature_weight) * element);
}

}  // namespace pudwr::detail
