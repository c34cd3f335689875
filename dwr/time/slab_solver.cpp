#include "dwr/time/slab_solver.hpp"

#include <algorithm>
#include <cmath>

#include "pudwr/timing.hpp"
#include "solver/linear/gmres.hpp"
#include "solver/linear/units.hpp"

namespace pudwr::detail {
namespace {

/// Factorisations for other step lengths are cached as long as their total number of entries stays
/// below this.
constexpr double kept_entries = 1e7;
/// Outdated factors are reused until the extra iterations that they cause cost this fraction of a
/// new factorisation. The fraction is smaller than in a stationary problem, because a slab's matrix
/// drifts further with each step, whereas the matrices of Newton's method converge.
constexpr double tolerated_loss = 0.3;
/// Bounds on the number of GMRES iterations allowed with fresh factors. If GMRES needs more, the
/// coupled matrix of the whole slab is factorised instead.
constexpr double fewest_fresh_steps = 15;
constexpr double most_fresh_steps = 150;

}  // namespace

SlabSolver::SlabSolver(SlabMatrix& matrix, const Copies& slab)
    : matrix_(matrix),
      slab_(slab),
      modes_(matrix.space()),
      iterations_per_factorisation_(iterations_per_factorisation(*matrix.space().in_space())) {}

SlabSolver::Whole::Whole(const Space& space) : matrix(std::make_shared<CellMatrices>(space)) {
  solvers.add([&] { return make_frontal(matrix, plan_elimination(matrix->space()), false); });
  solvers.add([&] { return make_umfpack(matrix); });
}

void SlabSolver::note_new_matrix() {
  if (!matrix_.is_constant() && !kept_.empty()) kept_.front().reuse.note_new_matrix();
  if (whole_) whole_->is_current = false;
  if (--matrices_before_retry_ < 0) whole_.reset();
}

void SlabSolver::choose_factors() {
  const auto suits = [&](const Factors& factors) {
    return factors.length == matrix_.length() && factors.reuse.may_serve();
  };
  if (const auto found = std::ranges::find_if(kept_, suits); found != kept_.end()) {
    return kept_.splice(kept_.begin(), kept_, found);
  }
  if (!tree_) tree_ = plan_elimination(*matrix_.space().in_space());
  const auto entries = static_cast<double>((may_be_definite_ ? 1 : 2) * tree_->factor_entries *
                                           matrix_.space().nodes().size());
  while (!kept_.empty() &&
         (!matrix_.is_constant() || entries * static_cast<double>(kept_.size()) > kept_entries)) {
    kept_.pop_back();
  }
  const auto& [by_values, by_rates] = matrix_.means();
  may_be_definite_ = may_be_definite_ && by_values.is_symmetric() && by_rates.is_symmetric();
  Factors factors{matrix_.length(),
                  {modes_, tree_, may_be_definite_},
                  FactorReuse(tolerated_loss * iterations_per_factorisation_),
                  matrix_.mean_coefficients(),
                  by_rates.blocks()};
  add_scaled(factors.blocks.entries, factors.length, by_values.blocks().entries);
  factors.decoupled.factorise(by_values, by_rates, factors.length);
  may_be_definite_ = factors.decoupled.is_definite();
  kept_.push_front(std::move(factors));
}

Vector SlabSolver::weights_for(ConstView x, bool transpose) const {
  const Space& space = *matrix_.space().in_space();
  const std::size_t size = space.free_count();
  Vector sizes(space.field_count());
  for (std::size_t first = 0; first < x.size(); first += size) {
    std::ranges::transform(sizes, sizes_by_field(space, x.subspan(first, size)), sizes.begin(),
                           [](double a, double b) { return std::max(a, b); });
  }
  const Vector scales = Scales(transpose ? blocks().transposed() : blocks(), sizes).fields;
  Vector weights;
  while (weights.size() < x.size()) {
    for (std::size_t i = 0; i < size; ++i) {
      const double scale = scales[space.components()[space.component_of_unknowns()[i]].field];
      weights.push_back(1 / (std::isnormal(scale) ? scale : std::max(max_norm(scales), 1e-300)));
    }
  }
  return weights;
}

bool SlabSolver::iterate(ConstView b, bool transpose, double tolerance, Vector& x) {
  Factors& factors = kept_.front();
  const bool is_first = x.empty();
  if (is_first) x = factors.decoupled.substitute(b, transpose);
  if (is_first && factors.reuse.is_fresh() && factors.error < 0.01 * tolerance) return true;
  const Vector weights = weights_for(x, transpose);
  const auto norm = [&](Vector v) {
    for (std::size_t i = 0; i < v.size(); ++i) v[i] *= weights[i];
    return euclidean_norm(v);
  };
  // The factors are the exact inverse of the time-averaged matrix that they came from, so it
  // suffices to multiply by the current matrix minus that average. The first solve with new factors
  // uses the full matrix, to verify that they are exact.
  const SlabMatrix::MeanCoefficients* mean = matrix_.is_constant() ? nullptr : &factors.mean;
  const bool is_verified = is_first && !factors.reuse.is_fresh();
  Vector defect = is_verified ? Vector(b.size()) : Vector(b.begin(), b.end());
  add_scaled(defect, -1, matrix_.times(x, transpose, is_verified ? mean : nullptr));
  defect = factors.decoupled.substitute(defect, transpose);
  const double size = norm(x);
  const double first_error = norm(defect);
  if (is_first && matrix_.is_constant() && size > 0) factors.error = first_error / size;
  if (!std::isfinite(size + first_error)) return false;
  if (first_error <= tolerance * size) {
    add_scaled(x, 1, defect);
    return true;
  }
  const double digits = std::log10(first_error / (tolerance * size));
  const double of_whole =
      std::pow(matrix_.space().nodes().size(), 2) * iterations_per_factorisation_ / 4;
  const double allowed_steps = factors.reuse.is_fresh()
                                   ? std::clamp(of_whole, fewest_fresh_steps, most_fresh_steps)
                                   : factors.reuse.allowed_iterations(digits);
  const GmresReport report = correct_by_gmres(
      [&](const Vector& d) {
        Vector image = factors.decoupled.substitute(matrix_.times(d, transpose, mean), transpose);
        if (mean != nullptr) add_scaled(image, 1, d);
        return image;
      },
      defect, weights, tolerance * size, static_cast<int>(allowed_steps), x);
  factors.reuse.record_solve(report.steps,
                             std::log10(first_error / (report.error + 1e-16 * first_error)));
  return report.error <= tolerance * size;
}

std::optional<Vector> SlabSolver::solve_decoupled(ConstView b, bool transpose, double tolerance) {
  const std::size_t size = matrix_.space().in_space()->free_count();
  Vector load;
  for (const Vector& part : slab_.unpack(b)) {
    load.insert(load.end(), part.begin(), part.begin() + static_cast<std::ptrdiff_t>(size));
  }
  Vector x;
  try {
    for (choose_factors(); !iterate(load, transpose, tolerance, x); choose_factors()) {
      if (kept_.front().reuse.is_fresh()) return std::nullopt;
      kept_.clear();
      if (!std::isfinite(max_norm(x))) x.clear();
    }
  } catch (const Breakdown&) {
    return std::nullopt;
  }
  std::vector<Vector> parts;
  for (std::size_t first = 0; first < x.size(); first += size) {
    parts.emplace_back(&x[first], &x[first] + size);
  }
  Vector whole = slab_.pack(parts);
  whole.resize(b.size());
  return whole;
}

Vector SlabSolver::solve(ConstView b, bool transpose, double tolerance) {
  const Phase phase("iteration on slabs");
  if (!whole_) {
    if (std::optional<Vector> x =
            b.empty() ? std::nullopt : solve_decoupled(b, transpose, tolerance)) {
      return std::move(*x);
    }
    kept_.clear();
    whole_.emplace(*slab_.space());
    matrices_before_retry_ = std::int64_t{1} << std::min(++failures_, 20);
  }
  if (!std::exchange(whole_->is_current, true)) {
    matrix_.write_whole(*whole_->matrix);
    whole_->solvers.assemble({});
  }
  return whole_->solvers.solve(b, transpose, tolerance);
}

}  // namespace pudwr::detail
