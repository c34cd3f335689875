// The values of fields at a tiling's probes, and their short form in a report. A value is NaN
// where there is nothing to draw.
#pragma once

#include <string>

#include "apps/report/tiling.hpp"
#include "fem/form/scalar.hpp"
#include "fem/space.hpp"
#include "text/escape.hpp"

namespace pudwr::app {

detail::Vector sample_component(const Tiling& tiling, const detail::Space& space,
                                detail::ConstView function, int component);
/// An expression of the unknown fields. It is drawn where any field in it lives.
detail::Vector sample_output(const Tiling& tiling, const detail::Space& space,
                             detail::ConstView function, const detail::Scalar& output);

struct Range {
  double low = 0;
  double high = 0;
};

/// Of the values that are finite.
Range range_of(const detail::Vector& values);
/// A singular peak would leave the rest in one colour. So the range ends `reach` times its width
/// beyond that of the bulk, which is all but a hundredth of the area.
Range range_to_show(const detail::Vector& samples, const Tiling& tiling, double reach);

/// JSON with one or two bytes for each value: 0 for none, else its place in the range.
std::string quantised(const detail::Vector& values, Range range, int bytes = 1);

template <class Number>
std::string json_bytes(const std::vector<Number>& numbers) {
  return '"' + detail::base64(std::as_bytes(std::span(numbers))) + '"';
}

}  // namespace pudwr::app
