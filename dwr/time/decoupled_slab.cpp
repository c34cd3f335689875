#include "dwr/time/decoupled_slab.hpp"

#include <algorithm>

#include "mesh/platform/blas_threads.hpp"
#include "solver/linear/dense.hpp"

namespace pudwr::detail {
namespace {

using Complexes = std::vector<std::complex<double>>;

template <class Number>
void factorise_shifted(const CellMatrices& by_values, const CellMatrices& by_rates, double length,
                       Number shift, Frontal<Number>& factors) {
  factors.factorise([&](Index cell, Number* room) {
    const ConstView a = by_values.of(cell);
    const ConstView m = by_rates.of(cell);
    for (std::size_t k = 0; k < a.size(); ++k) room[k] = length * a[k] + shift * m[k];
    return room;
  });
}

/// Projects b onto one eigenvector in time, solves that mode's system in space, and adds the real
/// part of its contribution to x.
template <class Number>
void add_mode(const Frontal<Number>& factors, const SlabMode<Number>& mode, ConstView b,
              bool transpose, Vector& x) {
  const std::vector<Number>& gather = transpose ? mode.right : mode.left;
  const std::vector<Number>& spread = transpose ? mode.left : mode.right;
  const std::size_t size = b.size() / gather.size();
  std::vector<Number> y(size);
  for (std::size_t j = 0; j < gather.size(); ++j) {
    const Number weight = gather[j];
    for (std::size_t i = 0; i < size; ++i) y[i] += weight * b[j * size + i];
  }
  y = factors.substitute(y, transpose);
  for (std::size_t j = 0; j < spread.size(); ++j) {
    const Number weight = spread[j];
    for (std::size_t i = 0; i < size; ++i) {
      x[j * size + i] += std::real(weight) * std::real(y[i]) - std::imag(weight) * std::imag(y[i]);
    }
  }
}

Vector real_parts(const Complexes& numbers) {
  Vector parts;
  for (const std::complex<double> number : numbers) parts.push_back(number.real());
  return parts;
}

}  // namespace

std::array<DenseMatrix, 2> matrices_in_time(const SlabSpace& space) {
  const auto n = static_cast<int>(space.nodes().size());
  std::array tables{DenseMatrix(n, n), DenseMatrix(n, n)};
  for (const Instant& instant : space.instants()) {
    for (int k = 0; k < n * n; ++k) {
      tables[0].entries[k] += instant.weight * instant.values[k / n] * instant.values[k % n];
      tables[1].entries[k] += instant.weight * instant.values[k / n] * instant.rates[k % n];
    }
  }
  return tables;
}

// The basis in time is nodal at the Radau points, so its mass matrix W is diagonal and W^-1 D is a
// division of rows.
SlabModes::SlabModes(const SlabSpace& space) {
  const SerialLibraries serial;
  const auto [w, d] = matrices_in_time(space);
  const int n = w.rows;
  Complexes quotient;
  for (int k = 0; k < n * n; ++k) quotient.emplace_back(d(k % n, k / n) / w(k % n, k % n));
  const auto [eigenvalues, vectors] = eigenpairs_of(quotient, n);
  Elimination<std::complex<double>> inverse;
  inverse.by_lu({(quotient = vectors).data(), n}, n);
  for (int k = 0; k < n; ++k) {
    const bool is_real = std::abs(eigenvalues[k].imag()) < 1e-6;
    Complexes left(n);
    left[k] = is_real ? 1 : 2;
    inverse.forward(left, n, true);
    inverse.backward(left, n, true);
    for (int j = 0; j < n; ++j) left[j] /= w(j, j);
    const Complexes right(vectors.begin() + k * n, vectors.begin() + (k + 1) * n);
    if (is_real) {
      real.push_back({eigenvalues[k].real(), real_parts(right), real_parts(left)});
    } else if (eigenvalues[k].imag() > 0) {
      pairs.push_back({eigenvalues[k], right, left});
    }
  }
}

DecoupledSlab::DecoupledSlab(const SlabModes& modes,
                             const std::shared_ptr<const EliminationTree>& tree,
                             bool may_be_definite)
    : modes_(&modes),
      of_real_modes_(modes.real.size(), {tree, may_be_definite}),
      of_pairs_(modes.pairs.size(), {tree, may_be_definite}) {}

void DecoupledSlab::factorise(const CellMatrices& by_values, const CellMatrices& by_rates,
                              double length) {
  for (std::size_t k = 0; k < of_real_modes_.size(); ++k) {
    factorise_shifted(by_values, by_rates, length, modes_->real[k].eigenvalue, of_real_modes_[k]);
  }
  for (std::size_t k = 0; k < of_pairs_.size(); ++k) {
    factorise_shifted(by_values, by_rates, length, modes_->pairs[k].eigenvalue, of_pairs_[k]);
  }
}

bool DecoupledSlab::is_definite() const {
  const auto is_so = [](const auto& factors) { return factors.is_definite(); };
  return std::ranges::all_of(of_real_modes_, is_so) && std::ranges::all_of(of_pairs_, is_so);
}

Vector DecoupledSlab::substitute(ConstView b, bool transpose) const {
  Vector x(b.size());
  for (std::size_t k = 0; k < of_real_modes_.size(); ++k) {
    add_mode(of_real_modes_[k], modes_->real[k], b, transpose, x);
  }
  for (std::size_t k = 0; k < of_pairs_.size(); ++k) {
    add_mode(of_pairs_[k], modes_->pairs[k], b, transpose, x);
  }
  return x;
}

}  // namespace pudwr::detail
