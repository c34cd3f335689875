#include "dwr/search/profile.hpp"

#include <algorithm>

namespace pudwr::detail {
namespace {

/// The digits of the first samples, how many more each repetition gets, and the most.
constexpr int first_profile_digits = 5;
constexpr int added_profile_digits = 4;
constexpr int most_profile_digits = 13;
/// The first samples' error bars must be below this fraction of their spread.
constexpr double tolerated_profile_noise = 1e-3;
constexpr std::size_t fit_nodes = 8;
/// The narrowest interval, relative to the range and to the unknown; and the same around zero.
constexpr double narrowest_interval = 1e-6;
constexpr double narrowest_interval_at_zero = 1e-12;
/// A solve that fails is slow, so the edge of the solvable values is located only this well.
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

Profile::Profile(Unknown unknown, Function function, int intervals)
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

void Profile::add(const Vector& xs, int digits) {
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

bool Profile::is_constant() const {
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
LocalFit Profile::fit(std::size_t i) const {
  const double middle = samples_[i].position + width(i) / 2;
  LocalFit fit{{}, i};
  for (const std::size_t k : {i, i + 1}) fit.polynomial.add(samples_[k].position, samples_[k]);
  for (std::size_t size = 2; size < fit_nodes; ++size) {
    std::optional<LocalFit> best;
    for (const std::size_t k : {fit.first - 1, fit.first + size}) {
      if (k >= samples_.size() || !samples_[k].is_valid()) continue;
      LocalFit wider{fit.polynomial, std::min(fit.first, k)};
      wider.polynomial.add(samples_[k].position, samples_[k]);
      const ValueWithBar term = wider.polynomial.term(size, middle);
      wider.error = term.value + term.bar;
      if (!best || wider.error < best->error) best = std::move(wider);
    }
    if (!best) break;
    fit = std::move(*best);
  }
  // Two terms, since one may vanish by chance.
  const std::size_t last = fit.polynomial.size() - 1;
  fit.error = 0;
  for (std::size_t k = std::max<std::size_t>(1, last - 1); k <= last; ++k) {
    const ValueWithBar term = fit.polynomial.term(k, middle);
    fit.error += std::max(0., term.value - term.bar);
  }
  fit.noise = std::max({fit.polynomial.noise(middle), samples_[i].bar, samples_[i + 1].bar});
  return fit;
}

bool Profile::is_narrow(std::size_t i) const {
  return width(i) <= narrowest_interval_at_zero ||
         (width(i) <= narrowest_interval &&
          samples_[i + 1].x - samples_[i].x <= narrowest_interval * std::abs(samples_[i].x));
}

void Profile::split(std::size_t i, double fraction) {
  const int digits = std::min(samples_[i].digits, samples_[i + 1].digits);
  requests_[digits].insert(value_in_range(unknown_, samples_[i].position + fraction * width(i)));
}

bool Profile::cover(std::size_t i, double spacing) {
  // Geometric spacing alone would leave the upper part of a wide range nearly empty.
  const double linear_width = (samples_[i + 1].x - samples_[i].x) / (unknown_.high - unknown_.low);
  const bool is_edge = samples_[i].is_valid() != samples_[i + 1].is_valid();
  const bool is_wide = has_fit(i) ? (width(i) + linear_width) / 2 > spacing
                                  : is_edge && width(i) > narrowest_interval_at_gap;
  if (is_wide) split(i);
  return is_wide;
}

bool Profile::sharpen(const LocalFit& fit) {
  bool is_possible = false;
  for (const ProfileSample& sample :
       std::span(samples_).subspan(fit.first, fit.polynomial.size())) {
    if (sample.digits >= most_profile_digits) continue;
    requests_[sample.digits + added_profile_digits].insert(sample.x);
    is_possible = true;
  }
  return is_possible;
}

bool Profile::update() {
  const auto requests = std::exchange(requests_, {});
  for (const auto& [digits, xs] : requests) add({xs.begin(), xs.end()}, digits);
  return !requests.empty();
}

}  // namespace pudwr::detail
