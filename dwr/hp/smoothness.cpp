#include "dwr/hp/smoothness.hpp"

#include <algorithm>
#include <cmath>

#include "fem/kernel/basis_tables.hpp"
#include "mesh/support/parallel.hpp"
#include "solver/linear/units.hpp"

namespace pudwr::detail {
namespace {

/// Coefficients below this share of the cell's largest value are rounding errors.
constexpr double coefficient_noise = 2e-15;

/// Squares, summed over a cell's components. Shell n holds the polynomials of degree n in one
/// direction and at most n in the other.
struct Spectrum {
  void add(const double* values, int degree, double weight) {
    const Table& to_legendre = nodes_to_legendre(degree);
    std::array<double, (max_element_degree + 1) * (max_element_degree + 1)> coefficients;
    apply_tables(to_legendre, to_legendre, values, coefficients.data());
    std::array<double, 4> tails{};
    for (int j = 0; j <= degree; ++j) {
      for (int i = 0; i <= degree; ++i) {
        const double c = weight * coefficients[i + (degree + 1) * j];
        shells[std::max(i, j)] += c * c;
        if (degree - i < 2) highest[0][degree - i] += c * c;
        if (degree - j < 2) highest[1][degree - j] += c * c;
        for (int corner = 0; corner < 4 && std::max(i, j) >= degree - 1; ++corner) {
          const int flips = (corner % 2 == 0 ? i : 0) + (corner < 2 ? j : 0);
          tails[corner] += (flips % 2 == 0 ? c : -c) * std::sqrt((2. * i + 1) * (2 * j + 1));
        }
      }
    }
    for (int corner = 0; corner < 4; ++corner) corners[corner] += tails[corner] * tails[corner];
    top = degree;
  }

  /// Over two degrees, since by symmetry every other shell may be empty.
  double decay() const {
    if (shells[top] + shells[top - 1] <= std::pow(coefficient_noise, 2) * (shells[0] + shells[1])) {
      return 0;
    }
    if (top == 2) return std::sqrt(shells[2] / std::max(shells[1], shells[2]));
    const auto over_two = [&](int n) {
      return n < 3 ? 0 : shells[n] / std::max({shells[n - 2], shells[n - 1], shells[n], 1e-300});
    };
    return std::pow(std::max(over_two(top), over_two(top - 1)), 0.25);
  }

  /// In a direction that matters, the degree below the top is the smaller of the two.
  bool skips_next_degree() const {
    constexpr double mattering_share = 1e-2;
    return decay() > 0 && std::ranges::any_of(highest, [&](const auto& pair) {
             return pair[1] < pair[0] && pair[0] > mattering_share * shells[top];
           });
  }

  std::array<std::array<double, 2>, 2>
      highest{};  // by direction: the top degree, and the one below
  std::array<double, max_element_degree + 1> shells{};
  std::array<double, 4> corners{};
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
    for (std::size_t f = 0; f < equation.fields.size(); ++f) {
      const FieldLayout& field = equation.fields[f];
      const std::vector<Index>& support = field.support.members;
      const bool is_here =
          support.empty() || std::ranges::binary_search(support, space.forest().leaf(cell).root);
      // A pressure is as smooth as its velocity, and has no largest value at a corner.
      if (field.is_number || (field.one_degree_lower && !all_lower) || !is_here ||
          !std::isnormal(sizes[f])) {
        continue;
      }
      for (int c = field.first_component; c < field.first_component + field.component_count; ++c) {
        spectrum.add(&local[layout.first_nodes[c]], layout.degrees[c], 1 / sizes[f]);
      }
    }
    result[cell].decay = spectrum.decay();
    result[cell].skips_next_degree = spectrum.skips_next_degree();
    const double largest = std::ranges::max(spectrum.corners) + 1e-300;
    for (int corner = 0; corner < 4; ++corner) {
      result[cell].at_corners[corner] = std::sqrt(spectrum.corners[corner] / largest);
    }
  });
  return result;
}

}  // namespace pudwr::detail
