// Tells, by interval arithmetic, whether data could do something between a step's Gauss points.
#pragma once

#include "fem/data/enclosure.hpp"
#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

class PulseScreen {
 public:
  /// The formulas hold the time, and perhaps the place, but no field.
  PulseScreen(const std::vector<Scalar>& formulas, const CoarseMesh& mesh);

  /// An exponential, a wave or a front changes too fast, anywhere.
  bool is_steep(Interval times) const;
  /// A pole or root is near, or a condition in time and place may switch and switch back. Halving
  /// need not cure these.
  bool is_rough(Interval times) const;
  /// For data whose largest value changes exponentially during a step: their mean over their value
  /// in the middle. It is at least 1.
  double mean_over_middle(Interval times) const;

 private:
  std::vector<EnclosureProgram> formulas_;
  std::vector<EnclosureProgram> conditions_;
  EnclosureProgram::Inputs domain_{};
  std::vector<Point> centres_;
};

}  // namespace pudwr::detail
