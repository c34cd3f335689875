#include "dwr/search/profile.hpp"

#include <algorithm>
#include <utility>

namespace pudwr::detail {
namespace {

/// The first samples are solved to this many digits.
constexpr int first_profile_digits = 5;
/// A sample that is too inaccurate is solved again with this many more digits, up to
/// most_profile_digits.
constexpr int added_profile_digits = 4;
constexpr int most_profile_digits = 13;
/// The initial samples' error bars must be below this fraction of the range of their values.
constexpr double tolerated_profile_noise = 1e-3;
constexpr std::size_t fit_nodes = 8;
/// An interpolation node is skipped if it would amplify the samples' errors by more than this
/// factor, as crowded nodes do. The amplified errors would hide the interpolation error.
constexpr double largest_amplification = 30;
/// An interval is not split once it is this narrow, relative both to the range and to the unknown's
/// value.
constexpr double narrowest_interval = 1e-6;
/// Near x = 0 no interval is narrow relative to x, so splitting also stops at this fraction of the
/// range.
constexpr double narrowest_interval_at_zero = 1e-12;
/// Failing solves are slow, so the border between values with and without a solution is located
/// only to this fraction of the range.
constexpr double narrowest_interval_at_gap = 2e-3;

}  // namespace

double value_in_range(const Unknown& unknown, double position) {
  return unknown.low > 0 && position < 1
             ? unknown.low * std::pow(unknown.high / unknown.low, position)
             : std::lerp(unknown.low, unknown.high, position);
}

double position_in_range(const Unknown& unknown, double x) {
  return unknown.low > 0 ? std::log(x / unknown.low) / std::log(unknown.high / unknown.low)
                         : (x - unknown.low) / (unknown.high - unknown.low);
}

RangeProfile::RangeProfile(Unknown unknown, Function function, int intervals)
    : unknown_(std::move(unknown)), function_(std::move(function)) {
  unknown_.guess = std::clamp(unknown_.guess, unknown_.low, unknown_.high);
  const double guess = position_in_range(unknown_, unknown_.guess);
  Vector xs{unknown_.guess};
  for (int i = 0; i <= intervals; ++i) {
    // Uneven spacing keeps a periodic function from looking smooth, and avoids round numbers.
    const bool is_end = i % intervals == 0;
    const double position = (i + (is_end ? 0 : 0.1 * std::sin(i * i))) / intervals;
    if (std::abs(position - guess) > (is_end ? 0 : 0.2 / intervals)) {
      xs.push_back(value_in_range(unknown_, position));
    }
  }
  for (int digits = first_profile_digits; digits <= most_profile_digits;
       digits += added_profile_digits) {
    add(xs, digits);
    Vector values;
    double noise = 0;
    for (const ProfileSample& sample : samples_) {
      if (!sample.is_valid()) continue;
      values.push_back(sample.value);
      noise = std::max(noise, sample.bar);
    }
    if (values.size() < 2) break;
    spread_ = std::ranges::max(values) - std::ranges::min(values);
    if (noise <= tolerated_profile_noise * spread_) break;
  }
}

void RangeProfile::add(const Vector& xs, int digits) {
  constexpr double relative_roundoff = 1e-15;
  const std::vector<ValueWithBar> values = function_(xs, digits);
  for (std::size_t i = 0; i < xs.size(); ++i) {
    ProfileSample sample{values[i], xs[i], position_in_range(unknown_, xs[i]), digits};
    sample.bar += relative_roundoff * std::abs(sample.value);
    const auto at =
        std::ranges::lower_bound(samples_, sample.position, {}, &ProfileSample::position);
    if (at == samples_.end() || at->position != sample.position) {
      samples_.insert(at, sample);
    } else if (sample.is_valid()) {
      *at = sample;
    } else {
      at->digits = digits;
    }
  }
}

bool RangeProfile::is_constant() const {
  double highest_low = -HUGE_VAL;
  double lowest_high = HUGE_VAL;
  for (const ProfileSample& sample : samples_) {
    if (!sample.is_valid()) continue;
    highest_low = std::max(highest_low, sample.value - 2 * sample.bar);
    lowest_high = std::min(lowest_high, sample.value + 2 * sample.bar);
  }
  return highest_low <= lowest_high &&
         std::ranges::count_if(samples_, &ProfileSample::is_valid) > 1;
}

// The stencil grows to the side on which the next term is smaller, as in ENO schemes. A kink or a
// jump thus spoils only the fit on its own interval.
LocalFit RangeProfile::fit(std::size_t i) const {
  const double middle = samples_[i].position + width(i) / 2;
  LocalFit fit{{}, i};
  for (const std::size_t k : {i, i + 1}) fit.polynomial.add(samples_[k].position, samples_[k]);
  // The error estimate is the sum of the last two terms, since one may vanish by chance.
  std::array<ValueWithBar, 2> terms{ValueWithBar{}, fit.polynomial.term(1, middle)};
  for (std::size_t size = 2; size < fit_nodes; ++size) {
    std::optional<std::pair<LocalFit, ValueWithBar>> best;
    for (const std::size_t k : {fit.first - 1, fit.first + size}) {
      if (k >= samples_.size() || !samples_[k].is_valid()) continue;
      LocalFit wider{fit.polynomial, std::min(fit.first, k)};
      wider.polynomial.add(samples_[k].position, samples_[k]);
      if (wider.polynomial.lebesgue_function(middle) > largest_amplification) continue;
      // The further a node is from the interval, the less its term reveals of a singularity inside
      // the interval. So the term of a distant node is scaled up to what an evenly spaced, centred
      // stencil would give.
      const double distance = std::abs(samples_[k].position - middle) / width(i);
      const double scale = std::max(1., 2 * distance / static_cast<double>(size));
      ValueWithBar term = wider.polynomial.term(size, middle);
      term = {scale * term.value, scale * term.bar};
      if (!best || term.value + term.bar < best->second.value + best->second.bar) {
        best = {std::move(wider), term};
      }
    }
    if (!best) break;
    fit = std::move(best->first);
    terms = {terms[1], best->second};
  }
  for (const ValueWithBar& term : terms) fit.error += std::max(0., term.value - term.bar);
  fit.noise = std::max({fit.polynomial.noise(middle), samples_[i].bar, samples_[i + 1].bar});
  return fit;
}

bool RangeProfile::is_narrow(std::size_t i) const {
  return width(i) <= narrowest_interval_at_zero ||
         (width(i) <= narrowest_interval &&
          samples_[i + 1].x - samples_[i].x <= narrowest_interval * std::abs(samples_[i].x));
}

// Splits near the middle, but irregularly: exact halving could keep sampling a periodic function at
// the same phase.
void RangeProfile::split(std::size_t i) {
  split(i, 0.5 + 0.1 * std::sin(1e3 * samples_[i].position + 1 / width(i)));
}

void RangeProfile::split(std::size_t i, double fraction) {
  const int digits = std::min(samples_[i].digits, samples_[i + 1].digits);
  requests_[digits].insert(value_in_range(unknown_, samples_[i].position + fraction * width(i)));
}

bool RangeProfile::cover(std::size_t i, double spacing) {
  // Average the interval's widths on the logarithmic and the linear scale. Logarithmic spacing
  // alone would leave the upper part of a wide range nearly unsampled.
  const double linear_width = (samples_[i + 1].x - samples_[i].x) / (unknown_.high - unknown_.low);
  const bool is_edge = samples_[i].is_valid() != samples_[i + 1].is_valid();
  const bool is_wide = has_fit(i) ? (width(i) + linear_width) / 2 > spacing
                                  : is_edge && width(i) > narrowest_interval_at_gap;
  if (is_wide) split(i);
  return is_wide;
}

bool RangeProfile::sharpen(const LocalFit& fit) {
  bool is_possible = false;
  for (const ProfileSample& sample :
       std::span(samples_).subspan(fit.first, fit.polynomial.size())) {
    if (sample.digits >= most_profile_digits) continue;
    requests_[sample.digits + added_profile_digits].insert(sample.x);
    is_possible = true;
  }
  return is_possible;
}

bool RangeProfile::update() {
  const auto requests = std::exchange(requests_, {});
  for (const auto& [digits, xs] : requests) add({xs.begin(), xs.end()}, digits);
  return !requests.empty();
}

}  // namespace pudwr::detail
