#include "fem/assembly/patch.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "fem/form/traversal.hpp"
#include "mesh/point_location.hpp"

namespace pudwr::detail {
namespace {

Patch cell_patch(const Forest& forest, const std::vector<Index>& roots,
                 const QuadratureRule& rule) {
  std::vector<Index> cells(roots.empty() ? forest.cell_count() : 0);
  std::iota(cells.begin(), cells.end(), 0);
  for (const Index root : roots) {
    for (Index cell = forest.first_leaf(root); cell < forest.first_leaf(root + 1); ++cell) {
      cells.push_back(cell);
    }
  }
  std::vector<double> weights;
  for (const double along_eta : rule.weights) {
    for (const double along_xi : rule.weights) weights.push_back(along_xi * along_eta);
  }
  return {forest, std::move(cells), {Measure::Kind::cells, 0, {rule.points, rule.points}, weights}};
}

std::vector<Patch> side_patches(const Forest& forest, const std::vector<Index>& sides,
                                const QuadratureRule& rule) {
  std::array<std::vector<Index>, 4> cells;
  for (const Index side : sides) {
    std::ranges::copy(cells_along(forest, side), std::back_inserter(cells[side % 4]));
  }
  std::vector<Patch> patches;
  for (int side = 0; side < 4; ++side) {
    Patch::Rule on_side{Measure::Kind::sides, side, {rule.points, rule.points}, rule.weights};
    on_side.points[1 - direction_of_side(side)] = {side % 2 == 0 ? 0. : 1.};
    if (!cells[side].empty()) patches.emplace_back(forest, std::move(cells[side]), on_side);
  }
  return patches;
}

std::vector<Patch> point_patches(const Forest& forest, Point point) {
  const std::vector<Location> locations = locate(forest, point);
  const double share = 1 / static_cast<double>(locations.size());
  std::vector<Patch> patches;
  for (const auto& [cell, at] : locations) {
    patches.emplace_back(forest, std::vector{cell},
                         Patch::Rule{Measure::Kind::point, 0, {{{at.x}, {at.y}}}, {share}});
  }
  return patches;
}

}  // namespace

std::vector<Patch> make_patches(const Forest& forest, const Measure& measure,
                                const QuadratureRule& rule) {
  if (measure.kind == Measure::Kind::sides) return side_patches(forest, measure.members, rule);
  if (measure.kind == Measure::Kind::point) {
    return point_patches(forest, {measure.point[0], measure.point[1]});
  }
  std::vector<Patch> patches;
  patches.push_back(cell_patch(forest, measure.members, rule));
  return patches;
}

// Greedy colouring: two cells share an unknown only if they share a governing vertex.
const std::vector<std::vector<Index>>& Patch::colours() {
  if (!colours_.empty()) return colours_;
  if (chunk_count() == 1) return colours_ = {{0}};
  constexpr int shared_colours = 32;
  colours_.resize(shared_colours);
  std::vector<std::uint32_t> colours_at(forest_->vertex_count());
  std::vector<Index> vertices;
  for (Index chunk = 0; chunk < chunk_count(); ++chunk) {
    const auto rest = cells().subspan(std::size_t{cells_per_chunk} * chunk);
    vertices.clear();
    for (const Index cell : rest.first(std::min<std::size_t>(rest.size(), cells_per_chunk))) {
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

Scalar Patch::map_derivative(int coordinate, int direction) const {
  if (coordinate != direction && forest_->is_axis_parallel()) return 0;
  return symbol(Role::geometry, coordinate, direction == 0 ? Derivative::xi : Derivative::eta);
}

Scalar Patch::determinant() const {
  return map_derivative(0, 0) * map_derivative(1, 1) - map_derivative(0, 1) * map_derivative(1, 0);
}

Scalar Patch::side_length() const {
  const Scalar dx = map_derivative(0, direction_of_side(rule_.side));
  const Scalar dy = map_derivative(1, direction_of_side(rule_.side));
  return apply(Op::sqrt, {dx * dx + dy * dy});
}

Scalar Patch::pull_back(const Scalar& expression) const {
  // The derivative of a reference coordinate by x or y.
  const auto inverse_map = [&](int direction, int coordinate) {
    const Scalar cofactor = map_derivative(1 - coordinate, 1 - direction) * (1 / determinant());
    return direction == coordinate ? cofactor : -cofactor;
  };
  return rewrite(
      expression, uses_functions | uses_normal, [&](const Scalar& node, const Scalar& rebuilt) {
        if (node->op == Op::data) return node;
        if (node->op != Op::symbol) return rebuilt;
        const auto [role, component, derivative] = node->symbol;
        if (role == Role::geometry) {  // the normal points up the gradient of xi or eta, or down
          const Scalar gradient = inverse_map(rule_.side / 2, component - normal_x);
          return (rule_.side % 2 == 0 ? -1 : 1) * gradient * determinant() / side_length();
        }
        if (derivative == Derivative::none) return node;
        const int coordinate = derivative == Derivative::x ? 0 : 1;
        return inverse_map(0, coordinate) * symbol(role, component, Derivative::xi) +
               inverse_map(1, coordinate) * symbol(role, component, Derivative::eta);
      });
}

Scalar Patch::pull_back_integrand(const Scalar& integrand) const {
  const Scalar element = rule_.kind == Measure::Kind::cells   ? determinant()
                         : rule_.kind == Measure::Kind::sides ? side_length()
                                                              : 1;
  return pull_back(integrand) * (symbol(Role::geometry, quadrature_weight) * element);
}

}  // namespace pudwr::detail
