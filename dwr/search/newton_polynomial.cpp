#include "dwr/search/newton_polynomial.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/geometry/bisection.hpp"

namespace pudwr::detail {

void NewtonPolynomial::add(double position, ValueWithBar sample) {
  double weight = 1;
  for (Node& node : nodes_) {
    node.weight /= node.position - position;
    weight /= position - node.position;
  }
  nodes_.push_back({position, sample, weight, {nodes_.empty() ? sample.value : 0, 0}});
  ValueWithBar& coefficient = nodes_.back().coefficient;
  for (const Node& node : nodes_) {
    // The divided difference is the weighted sum of the samples. The weights add up to zero, so the
    // first sample can be subtracted from each, which avoids cancellation.
    coefficient.value += node.weight * (node.sample.value - nodes_[0].sample.value);
    coefficient.bar += std::abs(node.weight) * node.sample.bar;
  }
}

std::array<double, 3> NewtonPolynomial::derivatives(double t) const {
  std::array<double, 3> p{};
  for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
    const double offset = t - node->position;
    p = {p[0] * offset + node->coefficient.value, p[1] * offset + p[0], p[2] * offset + 2 * p[1]};
  }
  return p;
}

double NewtonPolynomial::lagrange(const Node& node, double t) const {
  double product = node.weight;
  for (const Node& other : nodes_) product *= &other == &node ? 1 : t - other.position;
  return product;
}

double NewtonPolynomial::noise(double t) const {
  double sum = 0;
  for (const Node& node : nodes_) sum += std::abs(lagrange(node, t)) * node.sample.bar;
  return sum;
}

double NewtonPolynomial::lebesgue_function(double t) const {
  double sum = 0;
  for (const Node& node : nodes_) sum += std::abs(lagrange(node, t));
  return sum;
}

ValueWithBar NewtonPolynomial::term(std::size_t k, double t) const {
  double product = 1;
  for (std::size_t i = 0; i < k; ++i) product *= std::abs(t - nodes_[i].position);
  return {product * std::abs(nodes_[k].coefficient.value), product * nodes_[k].coefficient.bar};
}

double NewtonPolynomial::lowest_point(double low, double high, double sign) const {
  constexpr int intervals = 32;
  const auto falls = [&](double t) { return sign * derivatives(t)[1] < 0; };
  double best = sign * (*this)(low) <= sign * (*this)(high) ? low : high;
  for (int i = 0; i < intervals; ++i) {
    const double from = std::lerp(low, high, 1. * i / intervals);
    const double to = std::lerp(low, high, (i + 1.) / intervals);
    if (!falls(from) || falls(to)) continue;
    const double t = bisect(from, to, falls);
    if (sign * (*this)(t) < sign * (*this)(best)) best = t;
  }
  return best;
}

}  // namespace pudwr::detail
