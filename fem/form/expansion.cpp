#include "fem/form/expansion.hpp"

#include <cmath>
#include <map>
#include <optional>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

constexpr std::size_t most_expanded_terms = 50'000;

/// The relative tolerance for equal coefficients. Constants that were folded in a different order
/// differ by round-off.
constexpr double folding_error = 1e-13;

/// A product is identified by the sum of its factors' hashes, each times its exponent. Exponents
/// are first multiplied by this and rounded, so that fractional ones work too.
constexpr double exponent_units = 1 << 24;

struct Coefficient {
  double value = 0;
  double size = 0;  // the sum of the magnitudes of the summands
};
using Polynomial = std::map<std::uint64_t, Coefficient>;

Polynomial power_of(const SymbolicExpression& atom, double exponent) {
  const auto units = static_cast<std::uint64_t>(std::llround(exponent * exponent_units));
  return {{(atom->hash | 1) * units, {1, 1}}};
}

Polynomial plus(Polynomial a, double factor, const Polynomial& b) {
  for (const auto& [product, coefficient] : b) {
    a[product].value += factor * coefficient.value;
    a[product].size += coefficient.size;
  }
  return a;
}

std::optional<Polynomial> times(const Polynomial& a, const Polynomial& b) {
  if (a.size() * b.size() > most_expanded_terms) return std::nullopt;
  Polynomial product;
  for (const auto& [i, x] : a) {
    for (const auto& [j, y] : b) {
      product[i + j].value += x.value * y.value;
      product[i + j].size += x.size * y.size;
    }
  }
  return product;
}

bool is_expanded(const SymbolicExpression& node) {
  return (node->op >= Op::add && node->op <= Op::data) ||
         (node->op == Op::power && node->arguments[1].is(2));
}

std::optional<Polynomial> expand_node(const SymbolicExpression& node,
                                      const ExpressionMap<Polynomial>& known) {
  const auto argument = [&](int i) -> const Polynomial& { return known.at(node->arguments[i]); };
  switch (node->op) {
    case Op::constant:
      return Polynomial{{0, {node->value, std::abs(node->value)}}};
    case Op::add:
    case Op::subtract:
      return plus(argument(0), node->op == Op::add ? 1 : -1, argument(1));
    case Op::negate:
    case Op::data:
      return plus({}, node->op == Op::data ? 1 : -1, argument(0));
    case Op::multiply:
    case Op::chain:
      return times(argument(0), argument(1));
    case Op::divide:
      if (argument(1).size() == 1) {
        const auto& [product, coefficient] = *argument(1).begin();
        return times(argument(0),
                     {{-product, {1 / coefficient.value, 1 / std::abs(coefficient.value)}}});
      }
      return times(argument(0), power_of(node->arguments[1], -1));
    case Op::select: {
      const auto change =
          times(power_of(node->arguments[0], 1), plus(argument(1), -1, argument(2)));
      return change ? std::optional(plus(*change, 1, argument(2))) : std::nullopt;
    }
    case Op::sqrt:
      return power_of(node->arguments[0], 0.5);
    default:
      if (is_expanded(node)) return times(argument(0), argument(0));
      const bool is_power = node->op == Op::power && node->arguments[1].is_constant() &&
                            std::abs(node->arguments[1]->value) < 1e6;
      return is_power ? power_of(node->arguments[0], node->arguments[1]->value) : power_of(node, 1);
  }
}

}  // namespace

bool expand_alike(const SymbolicExpression& a, const SymbolicExpression& b) {
  if (a == b) return true;
  ExpressionMap<Polynomial> known;
  for (const SymbolicExpression& node : postorder(std::array{a, b}, is_expanded)) {
    std::optional<Polynomial> expanded = expand_node(node, known);
    if (!expanded || expanded->size() > most_expanded_terms) return false;
    known.emplace(node, std::move(*expanded));
  }
  for (const auto& [product, difference] : plus(known.at(a), -1, known.at(b))) {
    if (!(std::abs(difference.value) <= folding_error * difference.size)) return false;
  }
  return true;
}

}  // namespace pudwr::detail
