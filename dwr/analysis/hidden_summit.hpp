// A formula with a narrow peak in a field has one in space too, which may lie between all samples.
#pragma once

#include "fem/data/feature.hpp"
#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

struct HiddenSummit {
  double height = -HUGE_VAL;
  Point reference{};  // where it would lie in the cell, if the fields were linear between samples
};

/// The highest summit between two neighbouring samples of a cell, among those that rise further
/// than the samples suggest. The batch's outputs are the feature's inputs, from `first_input` on,
/// and the formula's value, at `value`.
HiddenSummit find_hidden_summit(const Feature& feature, const Patch& patch, const Batch& batch,
                                int lane, int first_input, int value);

}  // namespace pudwr::detail
