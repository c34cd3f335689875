#include "solver/eigen/spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/platform/blas_threads.hpp"
#include "pudwr/timing.hpp"
#include "solver/linear/arnoldi.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

/// Slices of the spectrum are kept this small, since the cost of orthogonalisation grows with the
/// square of their number of modes.
constexpr int most_modes_in_slice = 32;
/// A slice of the spectrum with this relative width is treated as one cluster and not bisected,
/// since the inertia counts are no more accurate than this.
constexpr double narrowest_slice = 1e-6;
constexpr int steps_between_tests = 6;

struct SliceEnd {
  double shift;
  int count;  // the number of eigenvalues below `shift`
};

/// Finds the modes in one slice of the spectrum. A Krylov space contains only one mode of a
/// repeated eigenvalue, so Lanczos' method is restarted, orthogonally to the modes found, until all
/// are found.
class SliceSolver {
 public:
  SliceSolver(SymmetricPencil& pencil, SliceEnd low, SliceEnd high, double tolerance)
      : pencil_(pencil),
        wanted_(high.count - low.count),
        least_ritz_value_(2 / (high.shift - low.shift) / (1 + narrowest_slice)),
        tolerance_(tolerance),
        uses_stiffness_(pencil.is_indefinite()) {
    pencil.shift_to((low.shift + high.shift) / 2);
  }

  std::vector<Vector> solve() {
    for (unsigned seed = 1, failures = 0; missing() > 0; ++seed) {
      if (run_lanczos(seed)) continue;
      if (++failures > 2) {
        throw NoSolution(
            "the modes do not converge. The eigenproblem may be too ill-conditioned, or neither a "
            "nor m may be definite; then write eigenvalue(near 10)");
      }
      uses_stiffness_ = pencil_.is_indefinite() && !uses_stiffness_;
    }
    for (Vector& mode : modes_) pencil_.normalise(mode);
    std::ranges::sort(modes_, {}, [&](const Vector& mode) { return pencil_.eigenvalue_of(mode); });
    return std::move(modes_);
  }

 private:
  int missing() const { return wanted_ - static_cast<int>(modes_.size()); }

  /// Applies the matrix of the Lanczos inner product: the mass matrix, or the stiffness matrix,
  /// which is tried first for an indefinite problem.
  Vector metric(const Vector& u) const {
    return uses_stiffness_ ? pencil_.times_stiffness(u) : pencil_.times_mass(u);
  }

  Vector apply(const Vector& u) const {
    Vector image = pencil_.solve(pencil_.times_mass(u));
    for (std::size_t i = 0; i < modes_.size(); ++i) {
      add_scaled(image, -dot_product(duals_[i], image), modes_[i]);
    }
    return image;
  }

  /// Runs Lanczos' method from a random start. Returns whether it found a new mode.
  bool run_lanczos(unsigned seed) {
    Vector start = random_start(pencil_.space().free_count(), seed);
    start.resize(pencil_.space().size());
    Arnoldi<double> lanczos([this](const Vector& u) { return apply(u); }, apply(apply(start)),
                            [this](const Vector& u) { return metric(u); });
    const int most_steps = 60 + 8 * missing();
    std::vector<Vector> converged;
    while (!lanczos.is_exhausted() && lanczos.size() < most_steps) {
      lanczos.step();
      if (lanczos.size() % steps_between_tests != 0 && !lanczos.is_exhausted()) continue;
      if (has_converged(lanczos, converged)) break;
    }
    for (const Vector& coefficients : converged) {
      // Applying the operator once more removes any components in the null space of a semidefinite
      // inner product.
      Vector mode = apply(lanczos.combine(coefficients));
      Vector& dual = duals_.emplace_back(metric(mode));
      const double square = dot_product(dual, mode);
      for (double& entry : dual) entry /= square;
      modes_.push_back(std::move(mode));
    }
    return !converged.empty();
  }

  /// Collects the converged Ritz vectors in the slice. Returns true if further Lanczos steps are
  /// not expected to find more.
  bool has_converged(const Arnoldi<double>& lanczos, std::vector<Vector>& converged) const {
    constexpr double roughly = 1e-2;
    converged.clear();
    bool are_all_converged = true;
    for (const auto& [value, coefficients, residual] : lanczos.symmetric_ritz_pairs()) {
      if (std::abs(value) < least_ritz_value_) {
        return are_all_converged && !converged.empty() && residual < roughly * std::abs(value);
      }
      if (!(residual <= tolerance_ * std::abs(value))) {
        are_all_converged = false;
        continue;
      }
      converged.push_back(coefficients);
      if (std::ssize(converged) == missing()) return true;
    }
    return false;
  }

  SymmetricPencil& pencil_;
  int wanted_;
  // The least magnitude of a Ritz value whose eigenvalue is in the slice.
  double least_ritz_value_;
  double tolerance_;
  bool uses_stiffness_;
  std::vector<Vector> modes_;
  std::vector<Vector> duals_;  // metric(mode) / (mode . metric(mode)), for deflation
};

/// Appends the wanted modes between two shifts to `modes`. The slice is bisected until it contains
/// few modes in all, and few unwanted ones.
void collect_modes(SymmetricPencil& pencil, const ModeRange& range, SliceEnd low, SliceEnd high,
                   std::vector<Vector>& modes) {
  const int inside = high.count - low.count;
  const int wanted = std::min(range.last, high.count) - std::max(range.first - 1, low.count);
  if (wanted <= 0) return;
  const double size = std::max({-low.shift, high.shift, 1e-6 * pencil.typical_eigenvalue()});
  if (inside > std::min(most_modes_in_slice, wanted + wanted / 2 + 4) &&
      high.shift - low.shift > narrowest_slice * size) {
    const double shift = (low.shift + high.shift) / 2;
    const SliceEnd middle{shift, std::clamp(pencil.count_below(shift), low.count, high.count)};
    collect_modes(pencil, range, low, middle, modes);
    return collect_modes(pencil, range, middle, high, modes);
  }
  int index = low.count;
  for (Vector& mode : SliceSolver(pencil, low, high, range.tolerance).solve()) {
    if (++index >= range.first && index <= range.last) modes.push_back(std::move(mode));
  }
}

}  // namespace

std::vector<Vector> modes_in(SymmetricPencil& pencil, const ModeRange& range) {
  const Phase phase("Lanczos");
  const SerialBlas serial;
  const double typical = pencil.typical_eigenvalue();
  const auto too_few = [&] {
    return NoSolution("the mesh has fewer than " + std::to_string(range.last) +
                      " eigenvalues; refine it, or check the sign of the eigenvalue's term");
  };
  if (pencil.space().free_count() <= range.last) throw too_few();
  const auto end_at = [&](double shift) {
    if (pencil.is_indefinite()) shift = std::max(shift, 0.);
    return SliceEnd{shift, pencil.count_below(shift)};
  };
  // The two steps are unequal, so that no bisection lands on the guess, which may be an eigenvalue.
  const double step = scale_of_eigenvalue(range.guess, typical) / 7;
  SliceEnd low = end_at(range.guess - step);
  SliceEnd high = end_at(range.guess + 1.2345 * step);
  for (double reach = 3 * step; low.count >= range.first; reach *= 3) {
    if (low.count >= range.last) high = low;
    low = end_at(low.shift - reach);
  }
  for (double reach = 3 * step; high.count < range.last; reach *= 3) {
    if (reach > 1e30 * typical) throw too_few();
    if (high.count < range.first) low = high;
    high = end_at(high.shift + reach);
  }
  std::vector<Vector> modes;
  collect_modes(pencil, range, low, high, modes);
  return modes;
}

}  // namespace pudwr::detail
