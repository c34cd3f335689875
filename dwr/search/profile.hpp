// Samples of a function of one unknown over its range, and their local interpolants.
#pragma once

#include <set>

#include "dwr/search/newton_polynomial.hpp"
#include "mesh/support/vector.hpp"
#include "pudwr/search.hpp"

namespace pudwr::detail {

/// The unknown's value at a position from 0 to 1. A positive range is spaced geometrically.
double value_in_range(const Unknown& unknown, double position);
double position_in_range(const Unknown& unknown, double x);

struct ProfileSample : ValueWithBar {
  double x = 0;
  double position = 0;
  int digits = 0;

  bool is_valid() const { return std::isfinite(value + bar); }
  /// 0 if the error bar contains zero, or the sample is invalid.
  int sign() const { return std::abs(value) > bar ? (value > 0 ? 1 : -1) : 0; }
};

/// The interpolant on the interval between two neighbouring samples, as a function of position.
struct LocalFit {
  NewtonPolynomial polynomial;
  std::size_t first = 0;  // of the consecutive samples that it interpolates
  /// The estimated interpolation error, as far as the samples' error bars do not explain it.
  double error = 0;
  /// How far those error bars can move the interpolant.
  double noise = 0;
};

/// Interval i lies between the samples i and i + 1.
class Profile {
 public:
  /// Evaluates at several values of the unknown. It gives NaN where there is no solution.
  using Function = std::function<std::vector<ValueWithBar>(const Vector& xs, int digits)>;

  /// Samples the guess, then the ends of about equal intervals. It uses as many digits as it takes
  /// to see the function vary.
  Profile(Unknown unknown, Function function, int intervals);

  const Unknown& unknown() const { return unknown_; }
  const std::vector<ProfileSample>& samples() const { return samples_; }
  std::size_t interval_count() const { return samples_.size() - 1; }
  /// The range of the first samples' values. Later ones crowd around poles.
  double spread() const { return spread_; }
  /// Whether all samples agree within their error bars.
  bool is_constant() const;

  bool has_fit(std::size_t i) const { return samples_[i].is_valid() && samples_[i + 1].is_valid(); }
  LocalFit fit(std::size_t i) const;
  double width(std::size_t i) const { return samples_[i + 1].position - samples_[i].position; }
  /// Whether the interval is split no further. What it does not resolve is a kink, jump or pole.
  bool is_narrow(std::size_t i) const;

  // These request samples, which update() then computes together.
  void split(std::size_t i, double fraction = 0.5);
  /// Splits an interval that is wider than `spacing`, or that borders on values without a solution.
  bool cover(std::size_t i, double spacing);
  /// Asks for more digits in a fit's samples. Returns false if they have the most already.
  bool sharpen(const LocalFit& fit);
  /// Returns whether there was any request.
  bool update();

 private:
  void add(const Vector& xs, int digits);

  Unknown unknown_;
  Function function_;
  std::vector<ProfileSample> samples_;
  double spread_ = 0;
  std::map<int, std::set<double>> requests_;  // values of the unknown, by digits
};

}  // namespace pudwr::detail
