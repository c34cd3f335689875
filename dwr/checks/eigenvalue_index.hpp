// Decides whether the computed eigenvalue is the one that was asked for, from the error estimates
// of the neighbouring eigenvalues. The inputs are plain numbers, so tests need no solve.
#pragma once

#include "dwr/analysis/neighbouring_modes.hpp"

namespace pudwr::detail {

struct IndexMargin {
  /// Whether the mesh roughly resolves every neighbouring mode. If not, modes may be missing
  /// between them.
  bool is_resolved = true;
  /// The largest change of the answer if a neighbouring eigenvalue, given its error, turns out to
  /// be the wanted one.
  double possible_change = 0;
  /// Whether a neighbouring eigenvalue is closer than the sum of both errors, so that the two
  /// eigenfunctions cannot be told apart.
  bool modes_may_mix = false;
  /// The indices into `modes` of those that are unresolved, may mix with the wanted mode, or may
  /// take its place.
  std::vector<std::size_t> open{};
};

/// Examines the mode nearest to `target` if a target is given, and otherwise the mode with this
/// index.
IndexMargin margin_of_index(const std::vector<EstimatedMode>& modes, int index,
                            std::optional<std::complex<double>> target = {});

}  // namespace pudwr::detail
