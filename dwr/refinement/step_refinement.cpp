#include "dwr/refinement/step_refinement.hpp"

#include <cmath>

#include "dwr/refinement/hp_strategy.hpp"

namespace pudwr::detail {
namespace {

/// A step's expected error in J(u2) is its indicator times one of these factors. The factor is
/// larger after a jump in the data (a break), where a higher degree gains little.
constexpr double error_of_step = 0.25;
constexpr double error_after_break = 2;
/// Halving the step that follows a jump in the data multiplies its error by about this factor.
constexpr double contraction_after_break = 0.35;
// The most halvings per level of an ordinary step, and of the step that follows a jump in the data.
constexpr int most_halvings = 2;
constexpr int most_halvings_after_break = 10;

}  // namespace

StepErrors::StepErrors(const std::vector<Step>& steps, const TimeEstimate& estimate)
    : expected_(estimate.time_by_step), of_features_(estimate.range_by_step) {
  for (std::size_t n = 0; n < steps.size(); ++n) {
    expected_[n] *= steps[n].follows_break ? error_after_break : error_of_step;
  }
  add_scaled(expected_, 1, of_features_);
}

std::vector<Step> StepErrors::refined(const std::vector<Step>& steps, int degree,
                                      double aim) const {
  const double limit = aim > 0 ? threshold_for(expected_, aim) : 0;
  const double contraction = std::pow(2., -(2 * degree + 1));
  std::vector<Step> finer;
  for (std::size_t n = 0; n < steps.size(); ++n) {
    const auto halvings = [&](double left, int most) {
      return limit == 0              ? 1
             : expected_[n] <= limit ? 0
                                     : steps_to_gain(expected_[n] / limit, left, most);
    };
    std::vector<Step> pieces{steps[n]};
    // Whether most of the step's error comes from a peak, step or kink of a formula in u.
    const bool has_feature = 2 * of_features_[n] > expected_[n];
    const bool is_graded = steps[n].follows_break && !has_feature;
    // The steps are graded geometrically towards the jump in the data: only the first piece is
    // halved again.
    if (is_graded) {
      for (int i = halvings(contraction_after_break, most_halvings_after_break); i > 0; --i) {
        const std::array<Step, 2> halves = pieces.front().halves();
        pieces.front() = halves[1];
        pieces.insert(pieces.begin(), halves[0]);
      }
    }
    for (int i = is_graded ? 0 : halvings(has_feature ? 0.5 : contraction, most_halvings); i > 0;
         --i) {
      pieces = all_halved(pieces);
    }
    finer.insert(finer.end(), pieces.begin(), pieces.end());
  }
  return finer;
}

}  // namespace pudwr::detail
