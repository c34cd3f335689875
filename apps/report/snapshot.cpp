#include "apps/report/snapshot.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "apps/output/json.hpp"
#include "fem/support/parallel.hpp"
#include "mesh/point_location.hpp"

namespace pudwr::app {
namespace {

using namespace detail;

template <class Number>
std::string json_bytes(const std::vector<Number>& numbers) {
  return '"' + base64(std::as_bytes(std::span(numbers))) + '"';
}

/// Splits all tiles, one depth at a time, while they stay within the count.
std::vector<Subtree> make_tiles(const Forest& forest, std::size_t max_count) {
  std::vector<Subtree> tiles;
  for (Index root = 0; root < std::ssize(forest.coarse().cells); ++root) {
    tiles.push_back(whole_tree(forest, root));
  }
  while (true) {
    const std::size_t splits = tiles.size() - std::ranges::count_if(tiles, &Subtree::is_leaf);
    if (splits == 0 || tiles.size() + 3 * splits > max_count) return tiles;
    for (const Subtree& tile : std::exchange(tiles, {})) {
      for (int child = 0; child < (tile.is_leaf() ? 1 : 4); ++child) {
        tiles.push_back(tile.is_leaf() ? tile : child_of(forest, tile, child));
      }
    }
  }
}

/// Each tile's values on a grid of n x n points, which is 2 x 2 if any tile is more than a leaf.
Vector sample_tiles(const Space& space, ConstView function, int component,
                    const std::vector<Subtree>& tiles, int n) {
  Vector points;
  for (int i = 0; i < n; ++i) points.push_back(1. * i / (n - 1));

  Vector samples(tiles.size() * n * n);
  parallel_blocks(std::ssize(tiles), [&](std::int64_t first, std::int64_t last) {
    Vector local(space.layout_for(space.forest().max_extra_degree()).size());
    for (std::int64_t i = first; i < last; ++i) {
      for (int corner = 0; corner < (n == 2 ? 4 : 1); ++corner) {
        Subtree leaf = tiles[i];
        while (!leaf.is_leaf()) leaf = child_of(space.forest(), leaf, corner);
        if (corner == 0 || !tiles[i].is_leaf()) space.gather(leaf.first, function, local.data());
        const int k = space.layout(leaf.first).degrees[component];
        const double* values = &local[space.layout(leaf.first).first_nodes[component]];
        if (n == 2) samples[4 * i + corner] = values[node_on_side(k, corner % 2, corner / 2 * k)];
        if (n > 2)
          apply_tables(basis_table(k, 0, points), basis_table(k, 0, points), values,
                       &samples[i * n * n]);
      }
    }
  });
  return samples;
}

/// The range that all but a hundredth of the area lies in, from some hundred tiles.
std::pair<double, double> bulk_range(const Vector& samples, const std::vector<Subtree>& tiles) {
  std::vector<std::pair<double, double>> weighted;
  double area = 0;
  for (std::size_t i = 0; i < tiles.size(); i += tiles.size() / 500 + 1) {
    weighted.emplace_back(samples[i * (samples.size() / tiles.size())],
                          std::ldexp(1., -2 * tiles[i].depth));
    area += weighted.back().second;
  }
  std::ranges::sort(weighted);
  const auto quantile = [&](double share) {
    auto next = weighted.begin();
    for (double sum = next->second; sum < share * area; sum += next->second) ++next;
    return next->first;
  };
  return {quantile(0.005), quantile(0.995)};
}

std::string quantised(const Vector& values, double low, double high) {
  std::vector<std::uint8_t> bytes(values.size());
  const double scale = high > low ? 255 / (high - low) : 0;
  std::ranges::transform(values, bytes.begin(), [&](double value) {
    return static_cast<std::uint8_t>(std::clamp((value - low) * scale, 0., 255.) + 0.499);
  });
  const auto [least, most] = std::ranges::minmax(values);
  return json_object({{"low", json_number(low)},
                      {"high", json_number(high)},
                      {"least", json_number(least)},
                      {"most", json_number(most)},
                      {"bytes", json_bytes(bytes)}});
}

/// A singular peak would leave the rest in one colour, so the range is cut near the bulk's.
std::string field_json(const Vector& samples, const std::vector<Subtree>& tiles) {
  const auto [least, most] = std::ranges::minmax(samples);
  const auto [low, high] = bulk_range(samples, tiles);
  const double reach = high > low && tiles.size() > 100 ? 2 * (high - low) : most - least;
  return quantised(samples, std::max(least, low - reach), std::min(most, high + reach));
}

}  // namespace

std::string snapshot_json(const LevelSolution& solution, std::size_t max_bytes) {
  const Space& space = *solution.coarse.space;
  const Forest& forest = space.forest();
  const auto components = static_cast<int>(
      space.component_count() - std::ranges::count(space.components(), 0, &ComponentSpace::degree));
  const auto tiles_within_budget = [&](int n) {
    return max_bytes * 3 / 4 / (3 + 2 * components * n * n);
  };
  int n = space.layout(0).size() > 4 * space.component_count() ? 5 : 2;
  while (n > 2 && tiles_within_budget(n) < forest.leaves().size()) --n;
  const std::vector<Subtree> tiles = make_tiles(forest, tiles_within_budget(n));

  std::vector<std::uint8_t> depths;
  Vector mean_depths;
  Vector log_indicators;
  for (const auto& [first, last, depth] : tiles) {
    const ConstView indicators = ConstView(solution.indicators).subspan(first, last - first);
    depths.push_back(depth);
    mean_depths.push_back(last - first == 1 ? depth : depth + std::log2(last - first) / 2);
    log_indicators.push_back(
        std::log10(std::accumulate(indicators.begin(), indicators.end(), 1e-300) / (last - first)));
  }
  std::vector<std::string> primal;
  std::vector<std::string> adjoint;
  for (int c = 0; c < components; ++c) {
    primal.push_back(field_json(sample_tiles(space, solution.coarse.u, c, tiles, n), tiles));
    adjoint.push_back(field_json(sample_tiles(space, solution.coarse.z, c, tiles, n), tiles));
  }
  const auto [least, most] = std::ranges::minmax(log_indicators);
  const double shallowest = std::floor(std::ranges::min(mean_depths));
  const double deepest = std::ranges::max(mean_depths);
  return json_object(
      {{"level", std::to_string(solution.record.level)},
       {"cells", std::to_string(solution.record.cells)},
       {"dofs", std::to_string(solution.record.dofs)},
       {"samples", std::to_string(n)},
       {"depths", json_bytes(depths)},
       {"refinement",
        quantised(mean_depths, shallowest,
                  shallowest + 2 * std::max(2., std::ceil((deepest - shallowest) / 2)))},
       {"indicators", quantised(log_indicators, std::max(least, most - 4), most)},
       {"solution", json_array(primal)},
       {"adjoint", json_array(adjoint)}});
}

std::string geometry_json(const CoarseMesh& mesh) {
  std::vector<std::uint8_t> grid_sizes;
  std::vector<float> coordinates;  // from the first corner, lest a far origin eat the digits
  for (const CoarseCell& cell : mesh.cells) {
    const int n = cell.map.is_curved() ? 5 : 2;
    grid_sizes.push_back(n);
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) {
        const Point point = cell.map({1. * i / (n - 1), 1. * j / (n - 1)}).position -
                            mesh.cells[0].map.corners()[0];
        coordinates.insert(coordinates.end(),
                           {static_cast<float>(point.x), static_cast<float>(point.y)});
      }
    }
  }
  return json_object({{"sizes", json_bytes(grid_sizes)}, {"coordinates", json_bytes(coordinates)}});
}

}  // namespace pudwr::app
