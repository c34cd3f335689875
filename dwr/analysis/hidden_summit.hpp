// A maximum of a formula that lies between the sample points of a cell. It occurs if the formula
// has a narrow peak as a function of a field, as exp(-1000*(u - 1)^2) has.
#pragma once

#include "fem/data/feature.hpp"
#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

struct HiddenSummit {
  double height = -HUGE_VAL;
  // The position in the reference cell, assuming that the fields are linear between samples.
  Point reference{};
};

/// The highest maximum between two neighbouring samples of a cell, among those that rise further
/// than the samples suggest. The batch's outputs from `first_input` on are the feature's inputs,
/// and output `value` is the formula's value. With `is_for_search`, a small rise at a kink or a
/// steep flank counts too, since the caller verifies the result.
HiddenSummit find_hidden_summit(const Feature& feature, const Patch& patch, const Batch& batch,
                                int lane, int first_input, int value, bool is_for_search);

/// A narrow peak in two or more inputs, such as a field and the position, is a spot that may lie
/// off all lines between samples. If the formula is steep on a cell, this returns its range at the
/// samples and its bounds by interval arithmetic. The batch's first outputs are the inputs.
std::optional<std::array<Interval, 2>> ranges_if_steep(const Feature& feature, const Batch& batch,
                                                       int lane);

}  // namespace pudwr::detail
