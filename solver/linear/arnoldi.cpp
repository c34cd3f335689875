#include "solver/linear/arnoldi.hpp"

#include <algorithm>
#include <random>

#include "solver/linear/dense.hpp"

namespace pudwr::detail {

Complex dot_product(const ComplexVector& a, const ComplexVector& b) {
  Complex sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += std::conj(a[i]) * b[i];
  return sum;
}

double euclidean_norm(const ComplexVector& a) { return std::sqrt(dot_product(a, a).real()); }

void add_scaled(ComplexVector& y, Complex factor, const ComplexVector& x) {
  for (std::size_t i = 0; i < x.size(); ++i) y[i] += factor * x[i];
}

template <class Number>
Arnoldi<Number>::Arnoldi(Operator apply, Values start, Operator metric)
    : apply_(std::move(apply)), metric_(std::move(metric)), next_(std::move(start)) {
  measure_next();
}

template <class Number>
void Arnoldi<Number>::measure_next() {
  const Values& dual = metric_ ? duals_.emplace_back(metric_(next_)) : next_;
  const double square = std::real(dot_product(dual, next_));
  is_indefinite_ = square < 0;
  next_norm_ = std::sqrt(std::abs(square));
}

// Gram-Schmidt is applied twice, which keeps the basis orthogonal to round-off.
template <class Number>
auto Arnoldi<Number>::step() -> const Values& {
  for (Number& entry : next_) entry /= next_norm_;
  if (metric_) {
    for (Number& entry : duals_.back()) entry /= next_norm_;
  }
  next_ = apply_(basis_.emplace_back(std::move(next_)));
  Values& column = columns_.emplace_back(basis_.size());
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t k = 0; k < basis_.size(); ++k) {
      const Number part = dot_product((metric_ ? duals_ : basis_)[k], next_);
      column[k] += part;
      add_scaled(next_, -part, basis_[k]);
    }
  }
  measure_next();
  column.emplace_back(next_norm_);
  image_norm_ = euclidean_norm(column);
  return column;
}

template <class Number>
auto Arnoldi<Number>::combine(const Values& coefficients) const -> Values {
  Values sum(next_.size());
  for (std::size_t k = 0; k < basis_.size(); ++k) add_scaled(sum, coefficients[k], basis_[k]);
  return sum;
}

template <class Number>
std::vector<RitzPair<Complex>> Arnoldi<Number>::ritz_pairs() const {
  ComplexVector hessenberg;
  for (Values column : columns_) {
    column.resize(basis_.size());
    hessenberg.insert(hessenberg.end(), column.begin(), column.end());
  }
  if (basis_.empty() || !std::isfinite(euclidean_norm(hessenberg))) return {};
  const auto [values, vectors] = eigenpairs_of(hessenberg, size());
  std::vector<RitzPair<Complex>> pairs;
  auto vector = vectors.begin();
  for (const Complex value : values) {
    pairs.push_back({value, {vector, vector + size()}, next_norm_ * std::abs(vector[size() - 1])});
    vector += size();
  }
  return pairs;
}

template <class Number>
std::vector<RitzPair<double>> Arnoldi<Number>::symmetric_ritz_pairs() const {
  Vector diagonal;
  Vector subdiagonal;
  for (const Values& column : columns_) {
    diagonal.push_back(std::real(column.rbegin()[1]));
    subdiagonal.push_back(std::real(column.back()));
  }
  if (basis_.empty() || !std::isfinite(max_norm(diagonal) + max_norm(subdiagonal))) return {};
  const auto [values, vectors] = tridiagonal_eigenpairs(diagonal, subdiagonal);
  std::vector<RitzPair<double>> pairs;
  auto vector = vectors.begin();
  for (const double value : values) {
    pairs.push_back({value, {vector, vector + size()}, next_norm_ * std::abs(vector[size() - 1])});
    vector += size();
  }
  std::ranges::sort(pairs, {}, [](const RitzPair<double>& pair) { return -std::abs(pair.value); });
  return pairs;
}

template class Arnoldi<double>;
template class Arnoldi<Complex>;

// The mean is not zero, so that the vector has a large component along the smoothest mode.
Vector random_start(std::size_t size, unsigned seed) {
  std::mt19937 random(seed);
  Vector start(size);
  for (double& entry : start) entry = static_cast<double>(random()) / std::mt19937::max() - 0.4;
  return start;
}

}  // namespace pudwr::detail
