// Short loops are much faster if the compiler knows their length.
#pragma once

#include <type_traits>

namespace pudwr::detail {

/// Returns work(length), with the length as a constant if it is one of the template's arguments.
template <int First, int... Others, class Work>
auto with_known_length(int length, Work work) {
  if (length == First) return work(std::integral_constant<int, First>());
  if constexpr (sizeof...(Others) > 0) {
    return with_known_length<Others...>(length, work);
  } else {
    return work(length);
  }
}

}  // namespace pudwr::detail
