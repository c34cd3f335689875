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

/// Finds the highest maximum on the lines between neighbouring samples of a cell, if it is higher
/// than a smooth formula could reach there. The batch's outputs from `first_input` on are the
/// feature's inputs, and output `value` is the formula's value. With `is_for_search`, a small rise
/// at a kink or a steep slope counts too, since the caller verifies the result.
HiddenSummit find_hidden_summit(const Feature& feature, const Patch& patch, const Batch& batch,
                                int lane, int first_input, int value, bool is_for_search);

/// A formula with a narrow peak in two or more inputs, such as a field and the position, may peak
/// away from all lines between samples. If such a formula is steep on a cell, this returns its
/// range over the samples and its bounds from interval arithmetic. The batch's first outputs are
/// the formula's inputs.
std::optional<std::array<Interval, 2>> ranges_if_steep(const Feature& feature, const Batch& batch,
                                                       int lane);

}  // namespace pudwr::detail
