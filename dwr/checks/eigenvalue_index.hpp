// Whether the computed eigenvalue is the one that was asked for, from the estimates of the modes
// around it. These are plain numbers, which a test can make up.
#pragma once

#include "dwr/analysis/neighbouring_modes.hpp"

namespace pudwr::detail {

struct IndexMargin {
  /// Unless every neighbour is roughly resolved, modes may be missing between them.
  bool is_resolved = true;
  /// The most that the eigenvalue changes if a neighbour, within its error, takes its place.
  double possible_change = 0;
  /// Whether the errors exceed the gap to a neighbour, so that the mode is not determined.
  bool modes_may_mix = false;
  /// The positions of the modes that cause any of this.
  std::vector<std::size_t> open{};
};

/// For the mode of this index, or else for the one nearest to `target`.
IndexMargin margin_of_index(const std::vector<EstimatedMode>& modes, int index,
                            std::optional<std::complex<double>> target = {});

}  // namespace pudwr::detail
