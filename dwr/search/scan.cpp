#include "dwr/search/scan.hpp"

#include <algorithm>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

constexpr int scan_intervals = 4;
constexpr int scan_digits = 3;
/// The number of further samples that close in on an extreme around the best one.
constexpr int closing_samples = 4;
constexpr int bracket_digits = 5;
constexpr double bracket_accuracy = 1e-2;
constexpr int most_bracket_steps = 30;

/// Samples along one unknown, by position from 0 to 1. A positive range is spaced geometrically.
class Profile {
 public:
  using Function = std::function<double(const Vector& x, int digits)>;

  Profile(const Unknown& unknown, std::size_t number, Vector x, Function function)
      : unknown_(unknown), number_(number), x_(std::move(x)), function_(std::move(function)) {
    guess = unknown.low > 0
                ? std::log(x_[number] / unknown.low) / std::log(unknown.high / unknown.low)
                : (x_[number] - unknown.low) / (unknown.high - unknown.low);
    samples[guess] = function_(x_, scan_digits);
    for (int i = 0; i <= scan_intervals; ++i) {
      const double place = 1. * i / scan_intervals;
      if (std::abs(place - guess) > (i % scan_intervals == 0 ? 1e-9 : 0.5 / scan_intervals)) {
        add(place, scan_digits);
      }
    }
  }

  Vector point(double place) const {
    Vector x = x_;
    x[number_] = unknown_.low > 0 && place < 1
                     ? unknown_.low * std::pow(unknown_.high / unknown_.low, place)
                     : std::lerp(unknown_.low, unknown_.high, place);
    return x;
  }
  /// Where the problem is invalid or has no solution, there is no sample.
  bool add(double place, int digits) {
    try {
      const double value = function_(point(place), digits);
      if (std::isfinite(value)) samples[place] = value;
    } catch (const InputError&) {
    } catch (const ComputationError&) {
    }
    if (!samples.contains(place)) gaps.push_back(place);
    return samples.contains(place);
  }
  /// Halves the way to each place without a sample, since the answer may lie just before it.
  void approach_gaps() {
    for (const double gap : std::exchange(gaps, {})) {
      double bad = gap;
      double good = std::ranges::min_element(samples, {}, [&](const auto& sample) {
                      return std::abs(sample.first - gap);
                    })->first;
      for (int i = 0; i < closing_samples; ++i) {
        (add((good + bad) / 2, scan_digits) ? good : bad) = (good + bad) / 2;
      }
    }
  }
  /// The place of the least of sign times the values.
  double close_in(double sign) {
    for (int i = 0;; ++i) {
      const auto best = std::ranges::min_element(
          samples, {}, [&](const auto& sample) { return sign * sample.second; });
      const double before = best == samples.begin() ? 0 : best->first - std::prev(best)->first;
      const double after =
          std::next(best) == samples.end() ? 0 : std::next(best)->first - best->first;
      if (i == closing_samples ||
          !add(best->first + (before > after ? -before : after) * 0.38, bracket_digits)) {
        return best->first;
      }
    }
  }
  /// The places before each change of sign.
  std::vector<double> brackets() const {
    std::vector<double> places;
    for (auto sample = samples.begin(); std::next(sample) != samples.end(); ++sample) {
      if ((sample->second > 0) != (std::next(sample)->second > 0)) places.push_back(sample->first);
    }
    return places;
  }
  double secant_root(double bracket) const {
    const auto low = samples.find(bracket);
    const auto high = std::next(low);
    return std::lerp(low->first, high->first, low->second / (low->second - high->second));
  }

  double guess = 0;
  std::map<double, double> samples;
  std::vector<double> gaps;

 private:
  const Unknown& unknown_;
  std::size_t number_;
  Vector x_;
  Function function_;
};

/// By inverse interpolation through the three samples nearest to a root, kept inside its bracket.
double narrow_root(Profile& profile, double low) {
  double high = profile.samples.upper_bound(low)->first;
  double place = profile.secant_root(low);
  for (int step = 0; step < most_bracket_steps && profile.add(place, bracket_digits); ++step) {
    const double before = place;
    ((profile.samples[place] > 0) == (profile.samples[low] > 0) ? low : high) = place;
    std::vector<std::pair<double, double>> near(profile.samples.begin(), profile.samples.end());
    std::ranges::sort(near, {},
                      [&](const auto& sample) { return std::abs(sample.first - before); });
    near.resize(std::min<std::size_t>(3, near.size()));
    place = 0;
    for (const auto& [at, value] : near) {
      double weight = 1;
      for (const auto& other : near) {
        weight *= other.first == at ? 1 : other.second / (other.second - value);
      }
      place += weight * at;
    }
    if (!(place >= low && place <= high)) {
      place = (low + high) / 2;
    } else if (std::abs(place - before) < bracket_accuracy / scan_intervals) {
      break;
    }
  }
  return place;
}

}  // namespace

Vector scan_for_root(Trials& trials, std::vector<std::string>& warnings) {
  const Unknown& unknown = trials.unknowns()[0];
  double noise = 0;
  Profile profile(unknown, 0, trials.start(), [&](const Vector& x, int digits) {
    const Measured condition = trials.at(x, digits).conditions;
    noise = std::max(noise, condition.bars[0]);
    return condition.values[0];
  });
  const auto [least, most] = std::ranges::minmax_element(
      profile.samples, {}, [](const auto& sample) { return sample.second; });
  if (most->second - least->second <= 2 * noise && profile.samples.size() > 1 &&
      std::isfinite(noise)) {
    throw SearchEnd{Ending::not_found, "the condition does not determine " + quote(unknown.name) +
                                           ": it hardly changes over the range"};
  }
  if (profile.brackets().empty()) profile.approach_gaps();
  const double nearest =
      profile.brackets().empty() ? profile.close_in(least->second > 0 ? 1 : -1) : 0;
  const std::vector<double> brackets = profile.brackets();
  if (brackets.empty()) {
    trials.at(profile.point(nearest), scan_digits);
    throw SearchEnd{Ending::not_found,
                    "no root was found from " + to_text(unknown.low) + " to " +
                        to_text(unknown.high) + ". The condition comes nearest at " +
                        trials.describe(profile.point(nearest)) + ", where its sides differ by " +
                        to_text(profile.samples[nearest], 3)};
  }
  const double taken = std::ranges::min(
      brackets, {}, [&](double low) { return std::abs(profile.secant_root(low) - profile.guess); });
  for (const double other : brackets) {
    if (other != taken) {
      warnings.push_back(
          "there are several roots. The one nearest to the first guess was taken; another lies "
          "near " +
          trials.describe(profile.point(profile.secant_root(other))));
    }
  }
  return profile.point(narrow_root(profile, taken));
}

Vector scan_for_optimum(Trials& trials, std::vector<std::string>& warnings) {
  Vector x = trials.start();
  const std::size_t count = trials.unknowns().size();
  for (std::size_t turn = 0; turn < (count == 1 ? 1 : 2 * count); ++turn) {
    Profile profile(trials.unknowns()[turn % count], turn % count, x,
                    [&](const Vector& at, int digits) { return trials.objective(at, digits); });
    profile.approach_gaps();
    const std::vector<std::pair<double, double>> rough(profile.samples.begin(),
                                                       profile.samples.end());
    x = profile.point(profile.close_in(1));
    for (std::size_t i = 1; i + 1 < rough.size() && count == 1; ++i) {
      const double margin = std::pow(10., 1 - scan_digits) * std::abs(rough[i].second);
      if (rough[i].second > std::max(rough[i - 1].second, rough[i + 1].second) + margin) {
        warnings.push_back("there are several optima, on both sides of " +
                           trials.describe(profile.point(rough[i].first)) +
                           ". The one with the best sample was taken");
      }
    }
  }
  return x;
}

}  // namespace pudwr::detail
