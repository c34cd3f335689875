#include "apps/cli/sweep_values.hpp"

#include <cmath>

#include "apps/reader/document.hpp"
#include "apps/reader/scope.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

/// A mistyped count is refused, instead of starting an endless sweep.
constexpr int most_sweep_values = 10'000;

[[noreturn]] void refuse_sweep(const std::string& cause) {
  throw InputError("--sweep " + cause + "; write NAME=a,b,c or NAME=first:last:count");
}

std::vector<std::string> split_outside_brackets(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char letter : text) {
    depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
    if (letter == separator && depth == 0) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

double swept_number(const std::string& text) {
  if (trim(text).empty()) refuse_sweep("lacks a value");
  try {
    const Source source{"--sweep", text};
    const double number = Scope().number(parse_expression(read_value(source)), "a value");
    if (std::isfinite(number)) return number;
  } catch (const InputError&) {
    // Replaced by the error below, since its position would count from the start of `text`.
  }
  refuse_sweep("cannot read " + quote(text) + " as a number");
}

std::vector<double> evenly_spaced(double first, double last, double count) {
  if (count != std::floor(count) || count < 2 || count > most_sweep_values) {
    refuse_sweep("needs a whole count of values from 2 to " + std::to_string(most_sweep_values) +
                 ", not " + to_text(count));
  }
  std::vector<double> values{first};
  for (int i = 1; i < count - 1; ++i) {
    const double share = i / (count - 1);
    const double value = (1 - share) * first + share * last;
    // Rounded, so that 0.1:0.5:5 passes through 0.3, and 1:7:7 through whole numbers.
    const bool is_zero = std::abs(value) < 1e-15 * std::abs(first);
    values.push_back(is_zero ? 0 : swept_number(to_text(value, 15)));
  }
  values.push_back(last);
  return values;
}

}  // namespace

SweepValues parse_sweep(const std::string& text) {
  const std::string decoded = decode_text(text);
  const std::size_t equals = decoded.find('=');
  if (equals == std::string::npos) refuse_sweep("has no '=' in " + quote(decoded));
  SweepValues sweep{std::string(trim(decoded.substr(0, equals))), {}};
  if (sweep.name.empty()) refuse_sweep("lacks the name of a definition");

  const std::string values = decoded.substr(equals + 1);
  const std::vector<std::string> range = split_outside_brackets(values, ':');
  const std::vector<std::string> list = split_outside_brackets(values, ',');
  if (range.size() == 1) {
    for (const std::string& item : list) sweep.values.push_back(swept_number(item));
    return sweep;
  }
  if (list.size() > 1) refuse_sweep("takes a list or a range, not both");
  if (range.size() != 3) refuse_sweep("needs three parts in a range");
  const double first = swept_number(range[0]);
  const double last = swept_number(range[1]);
  sweep.values = evenly_spaced(first, last, swept_number(range[2]));
  return sweep;
}

}  // namespace pudwr::app
