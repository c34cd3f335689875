// The range that a picture's colours span, and the short form of its values in a report. A value is
// NaN where there is nothing to draw.
#pragma once

#include <string>
#include <vector>

#include "pudwr/text.hpp"

namespace pudwr::app {

using Samples = std::vector<double>;

struct Range {
  double low = 0;
  double high = 0;
};

/// The range of the finite values.
Range range_of(const Samples& values);
/// The range of the colour scale. It extends the range of the values on 99 % of the area by at most
/// `reach` times its width, since a singular peak would leave the rest of the picture in one
/// colour.
Range range_to_show(const Samples& samples, const Samples& areas, double reach);

/// Encodes the values as JSON, with one or two bytes each: 0 for NaN, otherwise the value's
/// position in `range`.
std::string quantised(const Samples& values, Range range, int bytes = 1);

template <class Number>
std::string json_bytes(const std::vector<Number>& numbers) {
  return '"' + base64(std::as_bytes(std::span(numbers))) + '"';
}

}  // namespace pudwr::app
