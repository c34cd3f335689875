#include "dwr/refinement/step_refinement.hpp"

#include <cmath>

#include "dwr/refinement/hp_strategy.hpp"

namespace pudwr::detail {
namespace {

/// The error of J(u2) in time is expected to be this share of eta's; after a break, where a higher
/// degree gains little, this multiple.
constexpr double error_of_step = 0.25;
constexpr double error_after_break = 2;
/// What halving leaves of the error of the step after a break, and the most halvings of a level.
constexpr double contraction_after_break = 0.35;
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
                                      double target) const {
  const double limit = target > 0 ? level_to_reach(expected_, target) : 0;
  const double contraction = std::pow(2., -(2 * degree + 1));
  std::vector<Step> finer;
  for (std::size_t n = 0; n < steps.size(); ++n) {
    const auto halvings = [&](double left, int most) {
      return limit == 0              ? 1
             : expected_[n] <= limit ? 0
                                     : steps_to_gain(expected_[n] / limit, left, most);
    };
    std::vector<Step> pieces{steps[n]};
    const bool has_feature = 2 * of_features_[n] > expected_[n];  // somewhere in it
    const bool is_graded = steps[n].follows_break && !has_feature;
    if (is_graded) {  // towards the break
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
