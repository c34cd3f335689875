#include "dwr/search/scan.hpp"

#include <algorithm>

#include "dwr/search/trials.hpp"
#include "mesh/geometry/bisection.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The width w of the narrowest peak to look for, as a fraction of the range. Samples at spacing h
/// show only about w/h of such a peak's height, so has_margin multiplies a fit's error by h/w.
constexpr double narrowest_sought_peak = 3e-6;
constexpr double least_margin_factor = 100;
/// An interval may be this much wider than the nominal spacing, since the initial samples are
/// uneven.
constexpr double spacing_tolerance = 1.4;
/// A change of sign across an interval too narrow to split is a jump, and not a root, if the values
/// differ by more than this fraction of RangeProfile::spread().
constexpr double least_jump = 1e-3;
constexpr std::size_t most_profile_samples = 3000;

/// Whether the fit's error is much smaller than `margin`, the amount by which the fit must be wrong
/// for another root or optimum to be chosen.
bool has_margin(const RangeProfile& profile, std::size_t i, const LocalFit& fit, double margin) {
  const double factor = std::max(least_margin_factor, profile.width(i) / narrowest_sought_peak);
  return profile.is_narrow(i) || factor * fit.error <= margin;
}

/// The minimum of `sign` times the interpolant on the interval between two samples.
struct Dip {
  Dip(const RangeProfile& profile, std::size_t i, const LocalFit& fit, double sign) {
    const ProfileSample& left = profile.samples()[i];
    const ProfileSample& right = profile.samples()[i + 1];
    lower_end = sign * left.value <= sign * right.value ? i : i + 1;
    const double end_value = sign * profile.samples()[lower_end].value;
    position = profile.is_narrow(i)
                   ? profile.samples()[lower_end].position
                   : fit.polynomial.lowest_point(left.position, right.position, sign);
    value = sign * fit.polynomial(position);
    rise = std::max(sign * left.value, sign * right.value) - value;
    const std::size_t beyond = lower_end == i ? i - 1 : i + 2;
    is_sampled =
        beyond < profile.samples().size() && sign * profile.samples()[beyond].value >= end_value;
    is_interior = !profile.is_narrow(i) && end_value - value > fit.noise;
    fraction = std::clamp((position - left.position) / profile.width(i), 0.02, 0.98);
  }

  /// The margin for has_margin: `rise`, plus the height of the minimum above `threshold`. The
  /// height is left out next to a local minimum of the samples, since a pole or a resonance of any
  /// depth may lie between the samples there.
  double margin_above(double threshold) const {
    return rise + (is_sampled ? 0 : std::max(0., value - threshold));
  }

  std::size_t lower_end;  // the index of the lower sample
  double position;
  double value;
  double rise;       // the higher sample minus the minimum
  bool is_sampled;   // the lower sample is a local minimum among the samples
  bool is_interior;  // the minimum lies significantly below both samples
  double fraction;   // where to split the interval to sample the minimum, from 0 to 1
};

/// Whether the fit on interval i can be trusted not to hide a value below `threshold`.
bool is_settled(const RangeProfile& profile, std::size_t i, const LocalFit& fit, const Dip& dip,
                double threshold) {
  if (!has_margin(profile, i, fit, dip.margin_above(threshold))) return false;
  if (!dip.is_sampled || profile.is_narrow(i)) return true;
  // The fits on the two sides of a sample can each look smooth and still miss a narrow peak between
  // them. Their slopes then differ at the sample, so the slopes are compared.
  const std::size_t j = dip.lower_end == i ? i - 1 : i + 1;
  const LocalFit other = profile.fit(j);
  const double position = profile.samples()[dip.lower_end].position;
  const double corner =
      fit.polynomial.derivatives(position)[1] - other.polynomial.derivatives(position)[1];
  const double noise = fit.noise / profile.width(i) + other.noise / profile.width(j);
  return std::abs(corner) <= dip.rise / profile.width(i) / 10 + 10 * noise;
}

bool take_samples(RangeProfile& profile) {
  if (profile.samples().size() > most_profile_samples) {
    throw SearchEnd{Ending::not_found, std::to_string(most_profile_samples) +
                                           " samples do not resolve how the goals depend on " +
                                           quote(profile.unknown().name) + ". Narrow its range"};
  }
  return profile.update();
}

/// A change of sign between the samples `first` and `last`. Any samples between them are zero
/// within their error bars. For a root at an end of the range, `first` or `last` is zero too.
struct Crossing {
  std::size_t first;
  std::size_t last;
};

std::vector<Crossing> crossings_of(const RangeProfile& profile) {
  const std::vector<ProfileSample>& samples = profile.samples();
  std::vector<Crossing> crossings;
  for (std::size_t first = 0, last = 1; last < samples.size(); ++last) {
    if (samples[last].is_valid() && samples[last].sign() == 0 && last + 1 < samples.size()) {
      continue;
    }
    if (samples[first].is_valid() && samples[last].is_valid() &&
        samples[first].sign() != samples[last].sign()) {
      crossings.push_back({first, last});
    }
    first = last;
  }
  return crossings;
}

bool is_jump(const RangeProfile& profile, Crossing crossing) {
  const ProfileSample& left = profile.samples()[crossing.first];
  const ProfileSample& right = profile.samples()[crossing.last];
  return profile.is_narrow(crossing.first) && profile.is_narrow(crossing.last - 1) &&
         std::abs(right.value - left.value) > least_jump * profile.spread();
}

/// An interval with a change of sign has one simple root if its fit is nearly a straight line.
bool has_simple_root(const RangeProfile& profile, std::size_t i, const LocalFit& fit) {
  constexpr int intervals = 16;
  const double rise = profile.samples()[i + 1].value - profile.samples()[i].value;
  for (int k = 0; k <= intervals && !profile.is_narrow(i); ++k) {
    const double position = profile.samples()[i].position + profile.width(i) * k / intervals;
    const double tangent_rise = fit.polynomial.derivatives(position)[1] * profile.width(i);
    if (std::abs(tangent_rise - rise) > std::abs(rise) / 2 + 10 * fit.noise) return false;
  }
  return has_margin(profile, i, fit, std::abs(rise));
}

RootBracket bracket_of(const RangeProfile& profile, Crossing crossing) {
  const ProfileSample& left = profile.samples()[crossing.first];
  const ProfileSample& right = profile.samples()[crossing.last];
  RootBracket bracket{left.x, right.x, 0, (right.value - left.value) / (right.x - left.x)};
  if (left.sign() == 0 || right.sign() == 0) {
    bracket.estimate = left.sign() == 0 ? left.x : right.x;
  } else if (crossing.last > crossing.first + 1) {
    bracket.estimate = profile.samples()[(crossing.first + crossing.last) / 2].x;
  } else {
    const NewtonPolynomial polynomial = profile.fit(crossing.first).polynomial;
    const auto is_before = [&](double t) { return polynomial(t) * left.sign() > 0; };
    bracket.estimate =
        value_in_range(profile.unknown(), bisect(left.position, right.position, is_before));
  }
  return bracket;
}

/// Requests the samples that decide whether interval i has a root. If the function comes so close
/// to zero that no more digits can decide, returns the value of the unknown there.
std::optional<double> examine_for_root(RangeProfile& profile, std::size_t i,
                                       const std::vector<Crossing>& crossings) {
  const ProfileSample& left = profile.samples()[i];
  const ProfileSample& right = profile.samples()[i + 1];
  const LocalFit fit = profile.fit(i);
  if (left.sign() * right.sign() < 0) {
    if (!has_simple_root(profile, i, fit)) profile.split(i);
    return std::nullopt;
  }
  const Dip dip(profile, i, fit, left.value + right.value > 0 ? 1 : -1);
  const bool is_beside_crossing = std::ranges::any_of(crossings, [&](Crossing crossing) {
    return crossing.first <= dip.lower_end && dip.lower_end <= crossing.last;
  });
  if (!is_settled(profile, i, fit, dip, 0)) {
    profile.split(i);
  } else if (dip.is_interior &&
             dip.value - fit.noise <= std::abs(profile.samples()[dip.lower_end].value) / 2) {
    profile.split(i, dip.fraction);
  } else if (dip.value <= fit.noise && !is_beside_crossing && !profile.sharpen(fit)) {
    return value_in_range(profile.unknown(), dip.position);
  }
  return std::nullopt;
}

void resolve_minima(RangeProfile& profile) {
  do {
    double best = HUGE_VAL;
    for (const ProfileSample& sample : profile.samples()) best = std::fmin(best, sample.value);
    for (std::size_t i = 0; i < profile.interval_count(); ++i) {
      if (profile.cover(i, spacing_tolerance / intervals_for_optimum) || !profile.has_fit(i)) {
        continue;
      }
      const LocalFit fit = profile.fit(i);
      const Dip dip(profile, i, fit, 1);
      if (!is_settled(profile, i, fit, dip, best)) {
        profile.split(i);
      } else if (dip.is_interior && dip.value - fit.noise <= best && !dip.is_sampled) {
        profile.split(i, dip.fraction);
      }
    }
  } while (take_samples(profile));
}

MinimumCandidate candidate_at(const RangeProfile& profile, const Dip& dip) {
  constexpr std::size_t neighbours = 2;
  const std::vector<ProfileSample>& samples = profile.samples();
  const std::size_t k = dip.lower_end;
  if (k == 0 || k + 1 == samples.size() || !profile.has_fit(k - 1) || !profile.has_fit(k)) {
    return {samples[k].x, 0, true};
  }
  double length = 0;
  for (std::size_t i = k - std::min(k, neighbours);
       i < std::min(k + neighbours, profile.interval_count()); ++i) {
    length = std::max(length, samples[i + 1].x - samples[i].x);
  }
  return {value_in_range(profile.unknown(), dip.position), length};
}

}  // namespace

RootScan scan_for_roots(RangeProfile& profile) {
  const auto distance = [&](double x) { return std::abs(x - profile.unknown().guess); };
  const std::vector<ProfileSample>& samples = profile.samples();
  RootScan scan;
  do {
    scan = {};
    const std::vector<Crossing> crossings = crossings_of(profile);
    double reach = HUGE_VAL;
    for (const Crossing crossing : crossings) {
      if (is_jump(profile, crossing)) {
        scan.jumps.push_back(samples[crossing.first].x);
        continue;
      }
      const RootBracket& root = scan.roots.emplace_back(bracket_of(profile, crossing));
      reach = std::min(reach, std::max(distance(root.low), distance(root.high)));
    }
    for (std::size_t i = 0; i < profile.interval_count(); ++i) {
      const double nearest = std::clamp(profile.unknown().guess, samples[i].x, samples[i + 1].x);
      if (distance(nearest) >= reach || profile.cover(i, spacing_tolerance / intervals_for_root) ||
          !profile.has_fit(i)) {
        continue;
      }
      if (const auto x = examine_for_root(profile, i, crossings)) scan.contacts.push_back(*x);
    }
  } while (take_samples(profile));
  std::ranges::sort(scan.roots, {}, [&](const auto& root) { return distance(root.estimate); });
  std::ranges::sort(scan.contacts, {}, distance);
  return scan;
}

std::vector<MinimumCandidate> scan_for_minima(RangeProfile& profile) {
  resolve_minima(profile);
  struct Enclosed {
    std::size_t interval;
    Dip dip;
    double bar;
  };
  std::vector<Enclosed> dips;
  double best = HUGE_VAL;
  for (std::size_t i = 0; i < profile.interval_count(); ++i) {
    if (!profile.has_fit(i)) continue;
    const LocalFit fit = profile.fit(i);
    const Dip dip(profile, i, fit, 1);
    const double bar = fit.noise + (profile.is_narrow(i) ? 0 : least_margin_factor * fit.error);
    best = std::min(best, dip.value + bar);
    // At a kink inside a narrow interval, the minimum may lie below both samples, so the bar is
    // widened.
    dips.push_back({i, dip, bar + (profile.is_narrow(i) ? dip.rise : 0)});
  }
  std::erase_if(dips, [&](const Enclosed& one) { return one.dip.value - one.bar > best; });
  // Each group of consecutive remaining intervals gives one candidate, at its lowest point.
  std::vector<MinimumCandidate> candidates;
  for (std::size_t k = 0, lowest = 0; k < dips.size(); ++k) {
    if (dips[k].dip.value < dips[lowest].dip.value) lowest = k;
    if (k + 1 < dips.size() && dips[k + 1].interval == dips[k].interval + 1) continue;
    // Skip a group that has no local minimum of the samples and is not at an edge of the range: it
    // only lies on the flank of a narrow peak.
    const MinimumCandidate candidate = candidate_at(profile, dips[lowest].dip);
    if (candidate.is_at_edge || dips[lowest].dip.is_sampled) candidates.push_back(candidate);
    lowest = k + 1;
  }
  return candidates;
}

}  // namespace pudwr::detail
