#include "dwr/combined_goal.hpp"

#include <cmath>

namespace pudwr::core {

CombinedGoal::CombinedGoal(const Vector& weights, Weighting weighting, const Vector& differences,
                           const Vector& sizes) {
  const bool squares = weights.size() > 1 && weighting == Weighting::squares;
  Vector scales;  // E is the sum of scale_i x_i, or of scale_i x_i^2
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double size = weighting == Weighting::absolute ? 1 : std::abs(sizes[i]);
    scales.push_back(weights[i] / (squares ? size * size : size));
    factors_.push_back(scales.back() *
                       (squares ? differences[i] : std::copysign(1., differences[i])));
  }
  if (weights.size() == 1) scales = factors_ = {1};
  function_ = [=](Vector errors) {
    for (double& error : errors) error = squares ? error * error : std::abs(error);
    return dot(scales, errors);
  };
}

}  // namespace pudwr::core
