// Samples of a function of one unknown over its range, and their local interpolants.
#pragma once

#include <cmath>
#include <set>

#include "dwr/search/newton_polynomial.hpp"
#include "mesh/support/vector.hpp"
#include "pudwr/search.hpp"

namespace pudwr::detail {

/// Maps a position from 0 to 1 onto the unknown's range: geometrically if the range is positive,
/// and otherwise linearly.
double value_in_range(const Unknown& unknown, double position);
double position_in_range(const Unknown& unknown, double x);

struct ProfileSample : ValueWithBar {
  double x = 0;
  double position = 0;
  int digits = 0;

  bool is_valid() const { return std::isfinite(value + bar); }
  /// The sign of the value; 0 if the error bar contains zero, or the sample is invalid.
  int sign() const { return std::abs(value) > bar ? (value > 0 ? 1 : -1) : 0; }
};

/// The interpolant on the interval between two neighbouring samples, as a function of position.
struct LocalFit {
  NewtonPolynomial polynomial;
  std::size_t first = 0;  // index of the first of the consecutive samples that are interpolated
  /// The estimated interpolation error, less what the samples' error bars can explain.
  double error = 0;
  /// A bound on the error of the interpolant that the samples' error bars cause.
  double noise = 0;
};

/// The samples of a function over the unknown's range, in ascending order. Interval i lies between
/// the samples i and i + 1.
class RangeProfile {
 public:
  /// Evaluates the function at several values of the unknown, with NaN where the solve fails.
  using Function = std::function<std::vector<ValueWithBar>(const Vector& xs, int digits)>;

  /// Samples the function at the guess and at the ends of roughly equal intervals. The digits are
  /// raised until the error bars are small compared with the function's variation.
  RangeProfile(Unknown unknown, Function function, int intervals);

  const Unknown& unknown() const { return unknown_; }
  const std::vector<ProfileSample>& samples() const { return samples_; }
  std::size_t interval_count() const { return samples_.size() - 1; }
  /// The largest minus the smallest value among the initial samples. Samples added later are left
  /// out, since they crowd around poles.
  double spread() const { return spread_; }
  /// Whether all samples agree within their error bars.
  bool is_constant() const;

  bool has_fit(std::size_t i) const { return samples_[i].is_valid() && samples_[i + 1].is_valid(); }
  LocalFit fit(std::size_t i) const;
  double width(std::size_t i) const { return samples_[i + 1].position - samples_[i].position; }
  /// Whether interval i is too narrow to be split further. Anything still unresolved in it is taken
  /// for a kink, jump or pole.
  bool is_narrow(std::size_t i) const;

  // split(), cover() and sharpen() only request samples. update() computes all of them together.
  void split(std::size_t i);
  void split(std::size_t i, double fraction);
  /// Splits interval i if it is wider than `spacing`, or if the solve failed at just one of its
  /// ends and the interval is too wide to locate where failure begins. Returns whether it was
  /// split.
  bool cover(std::size_t i, double spacing);
  /// Requests the samples of a fit again, with more digits. Returns false if all of them already
  /// have the most digits allowed.
  bool sharpen(const LocalFit& fit);
  /// Computes the requested samples. Returns false if there were no requests.
  bool update();

 private:
  void add(const Vector& xs, int digits);

  Unknown unknown_;
  Function function_;
  std::vector<ProfileSample> samples_;
  double spread_ = 0;
  // the values of the unknown to sample, keyed by digits
  std::map<int, std::set<double>> requests_;
};

}  // namespace pudwr::detail
