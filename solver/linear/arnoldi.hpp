// Arnoldi's method: an orthonormal basis V of a Krylov space of an operator A, and the Hessenberg
// matrix H = V^H A V. GMRES and the eigenvalue solvers build on it.
#pragma once

#include <complex>
#include <functional>

#include "mesh/support/vector.hpp"

namespace pudwr::detail {

using Complex = std::complex<double>;
using ComplexVector = std::vector<Complex>;

/// The complex inner product, in which `a` is conjugated.
Complex dot_product(const ComplexVector& a, const ComplexVector& b);
double euclidean_norm(const ComplexVector& a);
void add_scaled(ComplexVector& y, Complex factor, const ComplexVector& x);

/// An approximate eigenpair of the operator.
template <class Number>
struct RitzPair {
  Number value;
  std::vector<Number> coefficients;  // the unit eigenvector x, expressed in the Krylov basis
  double residual;                   // the norm of A x - value x
};

template <class Number>
class Arnoldi {
 public:
  using Values = std::vector<Number>;
  using Operator = std::function<Values(const Values&)>;

  /// With a `metric` B, the basis is orthonormal in x^H B y. If A is self-adjoint in that inner
  /// product, H is tridiagonal, and this is Lanczos' method with full reorthogonalisation.
  Arnoldi(Operator apply, Values start, Operator metric = {});

  /// Whether the space is invariant to round-off, or the metric is not positive on it, so that no
  /// further step is possible.
  bool is_exhausted() const { return is_indefinite_ || !(next_norm_ > 1e-12 * image_norm_); }
  /// Adds a basis vector. Returns the new column of H, down to the entry below the diagonal.
  const Values& step();

  int size() const { return static_cast<int>(basis_.size()); }
  /// The linear combination of the basis vectors.
  Values combine(const Values& coefficients) const;
  /// The approximate eigenpairs of A from those of H. Empty if H is not finite.
  std::vector<RitzPair<Complex>> ritz_pairs() const;
  /// As ritz_pairs(), for a symmetric tridiagonal H. The eigenvalue of largest magnitude comes
  /// first.
  std::vector<RitzPair<double>> symmetric_ritz_pairs() const;

 private:
  void measure_next();

  Operator apply_;
  Operator metric_;
  std::vector<Values> duals_;  // the metric times each basis vector, and times next_
  std::vector<Values> basis_;
  std::vector<Values> columns_;
  Values next_;
  double next_norm_ = 0;
  bool is_indefinite_ = false;
  double image_norm_ = 0;  // the norm of next_ before it was orthogonalised
};

/// A reproducible start vector with components along all eigenvectors.
Vector random_start(std::size_t size, unsigned seed = 1);

}  // namespace pudwr::detail
