#include "dwr/analysis/smoothness.hpp"

#include <algorithm>
#include <cmath>

#include "fem/kernel/basis_tables.hpp"
#include "mesh/support/parallel.hpp"
#include "solver/linear/units.hpp"

namespace pudwr::detail {
namespace {

/// Legendre coefficients below this fraction of the cell's lowest-order ones are round-off.
constexpr double coefficient_noise = 2e-15;

/// A layer has the same profile on every line that crosses it. So the highest coefficients are
/// compared on three such lines, at these reference coordinates.
constexpr std::array lines_across{0.2, 0.5, 0.8};
// The least correlation of the coefficients on an outer line with those on the middle line.
constexpr double alike_lines = 0.9;
// The least squared size of the coefficients on an outer line, relative to the middle line.
constexpr double weakest_line = 0.1;
/// For a function to count as a layer, its highest Legendre coefficients on the middle line must
/// make up this fraction of all the cell's highest coefficients, in the sum of squares.
constexpr double share_of_layer = 0.05;
/// A layer lies at an end of the cell if the highest terms add up there to this fraction of the sum
/// of their absolute values.
constexpr double coherent_end = 0.9;
/// A function varies in one direction only if its squared variation in the other is below this
/// fraction of that in the first.
constexpr double no_variation = 1e-4;
/// The decay in one direction is ignored unless the squared size of its highest coefficients is at
/// least this fraction of that in the other direction.
constexpr double mattering_tail = 0.1;
/// If a cell's two degrees differ by at most this, one decay rate is measured for both directions.
/// Separate rates would each use fewer coefficients, and the slower one would underestimate the
/// smoothness.
constexpr int similar_degrees = 2;

using Shells = std::array<double, max_element_degree + 1>;

/// The factor by which the coefficients fall per degree. It is measured over two degrees, since
/// symmetry may make every other degree vanish.
double decay_of(const Shells& shells, int top) {
  if (top == 2) return std::sqrt(shells[2] / std::max(shells[1], shells[2]));
  const auto over_two = [&](int n) {
    return n < 3 ? 0 : shells[n] / std::max({shells[n - 2], shells[n - 1], shells[n], 1e-300});
  };
  return std::pow(std::max(over_two(top), over_two(top - 1)), 0.25);
}

/// A cell's Legendre coefficients along three parallel lines, summed over the solution's
/// components.
struct LineSpectra {
  /// Coefficient (i, j) is at i * along + j * across, with i the degree in this direction.
  void add(const double* coefficients, int along, int across, int degree, int other_degree,
           double weight) {
    static const DenseMatrix legendre = legendre_values(max_element_degree, lines_across);
    std::array<double, 3> sums{};  // the value at each end, and the sum of absolute values
    for (int i = 1; i <= degree; ++i) {
      std::array<double, 3> along_line{};
      for (int j = 0; j <= other_degree; ++j) {
        const double c = weight * coefficients[i * along + j * across];
        variation += c * c;
        for (int line = 0; line < 3; ++line) along_line[line] += c * legendre(line, j);
      }
      shells[i] += along_line[1] * along_line[1];
      if (i < std::max(2, degree - 2)) continue;
      for (int k = 0; k < 9; ++k) products[k] += along_line[k / 3] * along_line[k % 3];
      const double at_end = along_line[1] * std::sqrt(2. * i + 1);
      sums = {sums[0] + (i % 2 == 0 ? at_end : -at_end), sums[1] + at_end,
              sums[2] + std::abs(at_end)};
    }
    for (int k = 0; k < 3; ++k) ends[k] += std::abs(sums[k]);
  }

  Profile profile(int top, double highest, const LineSpectra& other) const {
    bool is_layer = shells[top] + shells[top - 1] > share_of_layer * highest;
    for (const int line : {0, 2}) {
      is_layer =
          is_layer && products[4 * line] > weakest_line * products[4] &&
          std::abs(products[3 + line]) > alike_lines * std::sqrt(products[4 * line] * products[4]);
    }
    return {is_layer ? decay_of(shells, top) : 0,
            {ends[0] > coherent_end * ends[2], ends[1] > coherent_end * ends[2]},
            other.variation < no_variation * variation};
  }

  Shells shells{};                   // squared coefficients on the middle line, by degree
  std::array<double, 9> products{};  // the lines' inner products in the highest three degrees
  std::array<double, 3> ends{};
  double variation = 0;
};

/// The mean square of the slope of Legendre polynomial n.
double stiffness_of(int n) { return 2. * n * (n + 1) * (2 * n + 1); }

/// The squared Legendre coefficients of a cell, summed over its components and grouped in shells.
/// Shell top - m holds the polynomials that are m degrees below the highest in one direction, and
/// at least m in the other.
struct Spectrum {
  /// `aspect` is the cell's extent along xi divided by its extent along eta.
  void add(const double* values, Degrees k, double weight, double aspect) {
    std::array<double, (max_element_degree + 1) * (max_element_degree + 1)> coefficients;
    apply_tables(nodes_to_legendre(k[0]), nodes_to_legendre(k[1]), values, coefficients.data());
    degrees = k;
    top = std::ranges::max(k);
    std::array<double, 4> tails{};
    for (int j = 0; j <= k[1]; ++j) {
      for (int i = 0; i <= k[0]; ++i) {
        const double c = weight * coefficients[i + (k[0] + 1) * j];
        const int below = std::min(k[0] - i, k[1] - j);
        shells[top - below] += c * c;
        lowest += i <= 1 && j <= 1 ? c * c : 0;
        by_direction[0][i] += c * c;
        by_direction[1][j] += c * c;
        if (below > 1) continue;
        const double energy = c * c * (stiffness_of(i) / aspect + stiffness_of(j) * aspect);
        energies[0][i] += energy;
        energies[1][j] += energy;
        for (int corner = 0; corner < 4; ++corner) {
          const int flips = (corner % 2 == 0 ? i : 0) + (corner < 2 ? j : 0);
          tails[corner] += (flips % 2 == 0 ? c : -c) * std::sqrt((2. * i + 1) * (2 * j + 1));
        }
      }
    }
    for (int corner = 0; corner < 4; ++corner) corners[corner] += tails[corner] * tails[corner];
    lines[0].add(coefficients.data(), 1, k[0] + 1, k[0], k[1], weight);
    lines[1].add(coefficients.data(), k[0] + 1, 1, k[1], k[0], weight);
  }

  double highest() const { return shells[top] + shells[top - 1]; }

  /// The decay rate of the coefficients. With very unequal degrees it is measured in each
  /// direction, since the large coefficients of the smooth, low-degree direction would hide those
  /// of the non-smooth one.
  double decay() const {
    if (highest() <= std::pow(coefficient_noise, 2) * lowest) return 0;
    if (std::abs(degrees[0] - degrees[1]) <= similar_degrees) return decay_of(shells, top);
    const std::array sizes{tail(0, by_direction), tail(1, by_direction)};
    double slowest = 0;
    for (const int d : {0, 1}) {
      if (sizes[d] < mattering_tail * sizes[1 - d]) continue;
      slowest = std::max(slowest, decay_of(by_direction[d], degrees[d]));
    }
    return slowest;
  }

  /// The squared size of the highest-degree terms in direction d. Symmetry may make them vanish, so
  /// the size is also extrapolated from the degree below.
  double tail(int d, const std::array<Shells, 2>& squares) const {
    const int k = degrees[d];
    const double decay = by_direction[d][k - 1] > 0 ? decay_of(by_direction[d], k) : 0;
    return std::max(squares[d][k], decay * decay * squares[d][k - 1]);
  }

  /// Whether every other coefficient is small, as for an even or odd function. This is so if, in a
  /// direction that matters, the coefficients of degree (highest - `below`) are larger than those
  /// of one degree less.
  bool skips_after(int below) const {
    constexpr double mattering_share = 1e-2;
    return decay() > 0 && std::ranges::any_of(std::array{0, 1}, [&](int d) {
             const double size = by_direction[d][degrees[d] - below];
             return by_direction[d][degrees[d] - below - 1] < size &&
                    size > mattering_share * shells[top - below];
           });
  }

  Shells shells{};
  std::array<Shells, 2> by_direction{};
  std::array<Shells, 2> energies{};  // squared gradients of the highest two degrees
  double lowest = 0;
  std::array<LineSpectra, 2> lines{};
  std::array<double, 4> corners{};
  Degrees degrees{2, 2};
  int top = 2;
};

}  // namespace

std::vector<Smoothness> smoothness_of(const Equation& equation, const Space& space,
                                      ConstView function) {
  const Vector sizes = sizes_by_field(space, function);
  const bool all_lower = std::ranges::all_of(
      equation.fields, [](const FieldLayout& f) { return f.one_degree_lower || f.is_number; });
  std::vector<Smoothness> result(space.forest().cell_count());
  parallel_for(std::ssize(result), [&](std::int64_t number) {
    const auto cell = static_cast<Index>(number);
    const Layout& layout = space.layout(cell);
    thread_local Vector local;
    local.resize(layout.size());
    space.gather(cell, function, local.data());
    Spectrum spectrum;
    const MappedPoint middle = space.forest().map(space.forest().leaf(cell), {0.5, 0.5});
    const double aspect = length(middle.d_xi) / length(middle.d_eta);
    for (std::size_t f = 0; f < equation.fields.size(); ++f) {
      const FieldLayout& field = equation.fields[f];
      const std::vector<Index>& support = field.support.members;
      const bool is_here =
          support.empty() || std::ranges::binary_search(support, space.forest().leaf(cell).root);
      // A pressure is skipped, since it is as smooth as its velocity and may be unbounded at a
      // corner. A trace field, which copies a gradient on an interface, is skipped too, since it is
      // mere noise where that gradient vanishes.
      if (field.is_number || field.is_trace || (field.one_degree_lower && !all_lower) || !is_here ||
          !std::isnormal(sizes[f])) {
        continue;
      }
      for (int c = field.first_component; c < field.first_component + field.component_count; ++c) {
        spectrum.add(&local[layout.first_nodes[c]], layout.degrees[c], 1 / sizes[f], aspect);
      }
    }
    result[cell].decay = spectrum.decay();
    result[cell].skips_next_degree = spectrum.skips_after(0);
    result[cell].skips_top_degree = spectrum.skips_after(1);
    const double highest = result[cell].decay > 0 ? spectrum.highest() : HUGE_VAL;
    for (int d = 0; d < 2; ++d) {
      result[cell].profiles[d] =
          spectrum.lines[d].profile(spectrum.degrees[d], highest, spectrum.lines[1 - d]);
      result[cell].profiles[d].tails = {spectrum.tail(d, spectrum.by_direction),
                                        spectrum.tail(d, spectrum.energies)};
    }
    const double largest = std::ranges::max(spectrum.corners) + 1e-300;
    for (int corner = 0; corner < 4; ++corner) {
      result[cell].at_corners[corner] = std::sqrt(spectrum.corners[corner] / largest);
    }
  });
  return result;
}

}  // namespace pudwr::detail
