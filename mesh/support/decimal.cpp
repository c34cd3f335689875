#include "pudwr/decimal.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>

namespace pudwr {
namespace {

bool is_decimal_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Parses an exponent such as "e-12" at `next`, and advances past it. Returns 0 if there is none.
std::int64_t read_exponent(const char*& next, const char* last) {
  constexpr std::int64_t beyond_any_range = 1'000'000'000'000;
  const char* digit = next;
  if (digit == last || (*digit != 'e' && *digit != 'E') || ++digit == last) return 0;
  const bool is_negative = *digit == '-';
  if (is_negative || *digit == '+') ++digit;
  std::int64_t exponent = 0;
  for (; digit != last && is_decimal_digit(*digit); next = ++digit) {
    exponent = std::min(10 * exponent + (*digit - '0'), beyond_any_range);
  }
  return is_negative ? -exponent : exponent;
}

}  // namespace

// The decimal point is all that strtod takes from the locale, so "1.25" is passed to it as
// "125e-2".
std::from_chars_result read_decimal(const char* first, const char* last, double& number) {
  // Digits beyond this many affect the rounding to a double only by whether any of them is
  // non-zero.
  constexpr int most_digits = 800;
  std::array<char, most_digits + 32> plain;
  char* end = plain.data();
  const bool is_negative = first != last && *first == '-';
  const char* next = is_negative ? first + 1 : first;
  std::int64_t exponent = 0;
  bool has_digit = false;
  bool is_fraction = false;
  for (; next != last && (is_decimal_digit(*next) || (*next == '.' && !is_fraction)); ++next) {
    if (*next == '.') {
      is_fraction = true;
      continue;
    }
    has_digit = true;
    if (is_fraction) --exponent;
    if (end == plain.data() + most_digits) {
      ++exponent;
      if (*next != '0') end[-1] = '1';
    } else if (*next != '0' || end != plain.data()) {
      *end++ = *next;
    }
  }
  if (!has_digit) return {first, std::errc::invalid_argument};
  exponent += read_exponent(next, last);
  double size = 0;
  if (end != plain.data()) {
    *end++ = 'e';
    *std::to_chars(end, &plain.back(), exponent).ptr = '\0';
    size = std::strtod(plain.data(), nullptr);
    if (size == 0 || std::isinf(size)) return {next, std::errc::result_out_of_range};
  }
  number = is_negative ? -size : size;
  return {next, std::errc{}};
}

}  // namespace pudwr
