// Uses interval arithmetic to tell whether the data could have a pulse between a step's Gauss
// points.
#pragma once

#include "fem/data/enclosure.hpp"
#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

class PulseScreen {
 public:
  /// The formulas depend on the time, and perhaps on the position, but on no field.
  PulseScreen(const std::vector<SymbolicExpression>& formulas, const CoarseMesh& mesh);

  /// Whether an exponential, a wave or a front changes too fast during these times, anywhere in the
  /// domain.
  bool is_steep(Interval times) const;
  /// Whether a pole or a root singularity is near, or a condition in time and space may switch and
  /// switch back. Halving the step need not cure these.
  bool is_rough(Interval times) const;
  /// Assumes that the data's largest value changes exponentially during a step, and returns its
  /// mean over the step divided by its value in the middle. The result is at least 1.
  double mean_over_middle(Interval times) const;

 private:
  std::vector<EnclosureProgram> formulas_;
  std::vector<EnclosureProgram> conditions_;
  EnclosureProgram::Inputs domain_{};
  std::vector<Point> centres_;
};

}  // namespace pudwr::detail
