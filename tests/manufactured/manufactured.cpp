#include "tests/manufactured/manufactured.hpp"

#include <numbers>
#include <numeric>

namespace pudwr::layers {
namespace {

using std::numbers::pi;

double laplacian(Solution solution, Point point) {
  const auto [x, y] = point;
  if (solution == Solution::linear) return 0;
  if (solution == Solution::quadratic) return -2;
  return std::exp(x) * std::sin(pi * y) *
             ((1 - 2 * pi * pi) * std::sin(pi * x) + 2 * pi * std::cos(pi * x)) +
         2 * y;
}

}  // namespace

Jet Manufactured::exact(Point point) const {
  const Jet x{point.x, {1, 0}};
  const Jet y{point.y, {0, 1}};
  if (solution == Solution::linear) return Jet{1} + 2 * x - 3 * y;
  if (solution == Solution::quadratic) return x * x + x * y - 2 * y * y + x;
  const auto sine = [](Jet t) {
    return Jet{std::sin(pi * t.value), pi * std::cos(pi * t.value) * t.gradient};
  };
  return std::exp(x.value) * Jet{1, x.gradient} * sine(x) * sine(y) + x * x * y;
}

core::Equation Manufactured::equation() const {
  const auto conductivity = [*this](Jet u) { return diffusion + nonlinearity * u.value * u.value; };
  const auto f = [*this, conductivity](Point x) {
    const Jet u = exact(x);
    return -conductivity(u) * laplacian(solution, x) -
           2 * nonlinearity * u.value * core::dot(u.gradient, u.gradient) +
           reaction * std::atan(u.value);
  };
  return {
      .flux = [conductivity](Point, Jet u) { return conductivity(u) * u.gradient; },
      .flux_derivative =
          [*this, conductivity](Point, Jet u, Jet w) {
            return conductivity(u) * w.gradient + 2 * nonlinearity * u.value * w.value * u.gradient;
          },
      .source = [*this, f](Point x, Jet u) { return f(x) - reaction * std::atan(u.value); },
      .source_derivative = [*this](Point, Jet u,
                                   Jet w) { return -reaction * w.value / (1 + u.value * u.value); },
      .boundary_value = [*this](Point x) { return exact(x).value; },
  };
}

double goal_density(Point point) { return std::sin(pi * point.x) * std::sin(pi * point.y); }

double exact_goal_of_smooth_solution() {
  return (std::numbers::e - 1) * pi * pi / (1 + 4 * pi * pi) + (pi * pi - 4) / std::pow(pi, 4);
}

core::Mesh MeshRecipe::mesh() const {
  core::Mesh result(vertices, cells);
  for (const auto& round : marked) result = result.refined(round);
  return result;
}

MeshRecipe MeshRecipe::refined_everywhere(int times) const {
  MeshRecipe finer = *this;
  for (int i = 0; i < times; ++i) {
    std::vector<std::size_t> all(finer.mesh().cell_count());
    std::iota(all.begin(), all.end(), 0);
    finer.marked.push_back(all);
  }
  return finer;
}

MeshRecipe random_mesh(unsigned seed, int rounds) {
  std::mt19937 random(seed);
  const auto shift = [&] {
    return 0.12 * (static_cast<double>(random()) / std::mt19937::max() - 0.5);
  };
  const core::Mesh square = core::rectangle({0, 0}, {1, 1}, 3, 3);
  MeshRecipe recipe;
  for (Index vertex = 0; vertex < square.vertex_count(); ++vertex) {
    const Point x = square.position(vertex);
    recipe.vertices.push_back(goal_density(x) > 0.1 ? x + Point{shift(), shift()} : x);
  }
  for (const core::Leaf& leaf : square.leaves()) {
    core::Corners& v = recipe.cells.emplace_back(leaf.vertices);
    for (auto turns = random() % 4; turns > 0; --turns) v = {v[1], v[3], v[0], v[2]};
  }
  for (int round = 0; round < rounds; ++round) {
    const std::size_t count = recipe.mesh().cell_count();
    std::vector<std::size_t>& marked = recipe.marked.emplace_back();
    while (marked.size() < count / 3) marked.push_back(random() % count);
  }
  return recipe;
}

}  // namespace pudwr::layers
