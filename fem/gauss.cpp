#include "fem/gauss.hpp"

#include <cmath>
#include <map>
#include <numbers>
#include <utility>

namespace pudwr::core {
namespace {

struct Legendre {
  long double value;
  long double slope;
};

/// The Legendre polynomial of degree n >= 1, for -1 < x < 1.
Legendre legendre(int n, long double x) {
  long double previous = 1;
  long double value = x;
  for (int k = 2; k <= n; ++k) {
    previous = std::exchange(value, ((2 * k - 1) * x * value - (k - 1) * previous) / k);
  }
  return {value, n * (x * value - previous) / (x * x - 1)};
}

constexpr int newton_steps_to_a_root = 10;

QuadratureRule make_gauss_rule(int n) {
  QuadratureRule rule{{}, {}, n};
  for (int i = 0; i < n; ++i) {
    long double x = -std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
    for (int step = 0; step < newton_steps_to_a_root; ++step) {
      const auto [value, slope] = legendre(n, x);
      x -= value / slope;
    }
    const long double slope = legendre(n, x).slope;
    rule.points.push_back(static_cast<double>((1 + x) / 2));
    rule.weights.push_back(static_cast<double>(1 / ((1 - x * x) * slope * slope)));
  }
  return rule;
}

}  // namespace

const QuadratureRule& gauss_rule(int n) {
  thread_local std::map<int, QuadratureRule> known;
  const auto [entry, is_new] = known.try_emplace(n);
  if (is_new) entry->second = make_gauss_rule(n);
  return entry->second;
}

std::vector<double> gauss_lobatto_points(int n) {
  const int degree = n - 1;
  std::vector<double> points{0};
  for (int i = 1; i < degree; ++i) {
    long double x = -std::cos(std::numbers::pi * i / degree);
    for (int step = 0; step < newton_steps_to_a_root; ++step) {
      const auto [value, slope] = legendre(degree, x);
      x -= slope * (1 - x * x) / (2 * x * slope - degree * n * value);  // by Legendre's equation
    }
    points.push_back(static_cast<double>((1 + x) / 2));
  }
  points.push_back(1);
  return points;
}

}  // namespace pudwr::core
