// Polynomial interpolation of values that have error bars.
#pragma once

#include <array>
#include <vector>

namespace pudwr::detail {

struct ValueWithBar {
  double value = 0;
  double bar = 0;
};

/// Whether a is larger than b by more than both error bars.
inline bool exceeds(ValueWithBar a, ValueWithBar b) { return a.value - a.bar > b.value + b.bar; }

/// The interpolating polynomial in Newton's form, which grows by one node at a time.
class NewtonPolynomial {
 public:
  void add(double position, ValueWithBar sample);
  std::size_t size() const { return nodes_.size(); }

  /// The value and its first two derivatives.
  std::array<double, 3> derivatives(double t) const;
  double operator()(double t) const { return derivatives(t)[0]; }
  /// A bound on the error of the polynomial at t that the samples' error bars cause.
  double noise(double t) const;
  /// The factor by which the interpolation amplifies the samples' errors at t: noise(t) if all
  /// error bars were 1.
  double lebesgue_function(double t) const;
  /// The divided difference of the first k + 1 nodes.
  double coefficient(std::size_t k) const { return nodes_[k].coefficient.value; }
  /// The magnitude at t of term k of the Newton form. The last terms estimate the interpolation
  /// error.
  ValueWithBar term(std::size_t k, double t) const;
  /// The point in [low, high] at which `sign` times the polynomial is least.
  double lowest_point(double low, double high, double sign = 1) const;

 private:
  struct Node {
    double position;
    ValueWithBar sample;
    double weight;  // the barycentric weight
    ValueWithBar coefficient;
  };
  double lagrange(const Node& node, double t) const;

  std::vector<Node> nodes_;
};

}  // namespace pudwr::detail
