#include "mesh/hints/typed_digits.hpp"

#include <charconv>
#include <string>

namespace pudwr::detail {
namespace {

/// Significant digits beyond this many are ignored, as round-off from a product such as 0.707*1e-3.
constexpr int most_typed_digits = 15;
/// A number is assumed to have at least this many digits: 2 means 2.0, not anything from 1.5 to
/// 2.5.
constexpr int fewest_typed_digits = 2;
/// The largest tolerance, relative to the domain's extent. Without it, a point with few digits that
/// lies well outside the domain could be accepted as a rounded boundary point.
constexpr double largest_typing_error = 0.005;

struct TypedDigits {
  int count;
  int leading_power;

  int last_power() const { return leading_power - count + 1; }
};

TypedDigits typed_digits_of(double number) {
  std::array<char, 32> buffer{};
  const std::string text(
      buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), std::abs(number),
                                   std::chars_format::scientific, most_typed_digits - 1)
                         .ptr);
  const std::size_t exponent = text.find('e');
  const auto count = static_cast<int>(text.find_last_not_of('0', exponent - 1));
  return {std::max(count, fewest_typed_digits), std::stoi(text.substr(exponent + 1))};
}

/// Half a unit of the last typed digit of `number`. A double does not record trailing zeros, so the
/// `other` coordinate helps: in (0.5, 0.8660254), the 0.5 is taken to have seven digits too.
double half_unit_of(double number, double other) {
  if (number == 0) return 0;
  const TypedDigits own = typed_digits_of(number);
  int power = own.last_power();
  if (other != 0) {
    const TypedDigits others = typed_digits_of(other);
    const int with_as_many_digits = own.leading_power - others.count + 1;
    power = std::min(power, std::max(with_as_many_digits, others.last_power()));
  }
  return 0.5 * std::pow(10., power);
}

}  // namespace

bool looks_rounded(Point point) {
  return std::isfinite(point.x + point.y) &&
         std::max(typed_digits_of(point.x).count, typed_digits_of(point.y).count) >
             fewest_typed_digits;
}

Point typing_tolerance(Point point, const BoundingBox& domain) {
  if (!std::isfinite(point.x) || !std::isfinite(point.y)) return {};
  const Point largest = largest_typing_error * domain.size();
  return {std::min(half_unit_of(point.x, point.y), largest.x),
          std::min(half_unit_of(point.y, point.x), largest.y)};
}

}  // namespace pudwr::detail
