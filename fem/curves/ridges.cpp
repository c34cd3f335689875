#include "fem/curves/ridges.hpp"

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

/// A front is followed only if its length is this many times its width. Isotropic refinement
/// resolves a shorter front just as cheaply.
constexpr double least_length_of_front = 500;

/// Returns sqrt(|c|) g if the formula is c g^2 with a constant c.
std::optional<SymbolicExpression> root_of_square(const SymbolicExpression& formula) {
  const std::vector<SymbolicExpression>& a = formula->arguments;
  const auto scaled = [](const SymbolicExpression& square, double factor) {
    const std::optional<SymbolicExpression> root = root_of_square(square);
    return root ? std::optional(std::sqrt(std::abs(factor)) * *root) : root;
  };
  if (formula->op == Op::negate) return root_of_square(a[0]);
  if (formula->op == Op::power && a[1].is(2)) return a[0];
  if (formula->op == Op::divide && a[1].is_constant()) return scaled(a[0], 1 / a[1]->value);
  if (formula->op != Op::multiply) return std::nullopt;
  if (a[0] == a[1]) return a[0];
  if (a[0].is_constant()) return scaled(a[1], a[0]->value);
  return a[1].is_constant() ? scaled(a[0], a[1]->value) : std::nullopt;
}

}  // namespace

std::vector<SymbolicExpression> arguments_of_fronts(const SymbolicExpression& expression) {
  std::vector<SymbolicExpression> arguments;
  for (const SymbolicExpression& node : postorder(expression)) {
    if (!is_formula_of_position(node)) continue;
    const std::vector<SymbolicExpression>& a = node->arguments;
    std::optional<SymbolicExpression> found;
    if (may_make_front(node->op)) found = root_of_square(a[0]).value_or(a[0]);
    // The derivative of a front atan(g) contains no atan, only 1 + g^2, so that pattern counts too.
    for (int i = 0; i < 2 && node->op == Op::add; ++i) {
      const bool is_positive = a[i].is_constant() && a[i]->value > 0;
      if (const auto root = is_positive ? root_of_square(a[1 - i]) : std::nullopt) {
        found = *root / std::sqrt(a[i]->value);
      }
    }
    if (found && std::ranges::count(arguments, *found) == 0) arguments.push_back(*found);
  }
  return arguments;
}

std::vector<CurveToFollow> ridges_of(const SymbolicExpression& argument, const CellFinder& domain) {
  const auto [low, high] = domain.bounds();
  const Interval range =
      EnclosureProgram(argument)(EnclosureProgram::Inputs{{{low.x, high.x}, {low.y, high.y}}})
          .range;
  if (!(range.low < -1 && range.high > 1 && range.high - range.low > least_length_of_front / 50)) {
    return {};
  }
  const std::vector<CurveSegment> zeros =
      zero_lines(argument, domain).value_or(std::vector<CurveSegment>{});
  if (zeros.empty()) return {};
  const LevelSet function(argument);
  std::vector<CurveToFollow> ridges;
  double widths = 0;
  for (const CurveSegment& segment : zeros) {
    constexpr int count = 8;
    for (int i = 0; i < count; ++i) {
      const Point point = segment.at((i + 0.5) / count);
      if (!domain.is_well_inside(point)) continue;
      widths += length(segment.to - segment.from) / count * length(function.gradient(point));
    }
    ridges.push_back({segment});
  }
  return widths > least_length_of_front ? ridges : std::vector<CurveToFollow>{};
}

}  // namespace pudwr::detail
