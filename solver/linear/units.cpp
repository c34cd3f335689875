#include "solver/linear/units.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

/// A field's scale is at least this fraction of the size at which it would balance the other terms
/// of its equations. Round-off in a zero field then appears as a relative error of 1e-11.
constexpr double negligible_share = 1e-5;

}  // namespace

Vector sizes_by_field(const Space& space, ConstView vector) {
  if (space.field_count() == 1) return {max_norm(vector)};
  Vector sizes(space.field_count());
  for (std::size_t i = 0; i < vector.size(); ++i) {
    double& size = sizes[space.components()[space.component_of_unknowns()[i]].field];
    if (!(std::abs(vector[i]) <= size) && !std::isnan(size)) size = std::abs(vector[i]);
  }
  return sizes;
}

Units::Units(const Space& space, const Vector& scales) {
  if (space.field_count() == 1) return;
  space_ = &space;
  for (const ComponentSpace& component : space.components()) {
    const double scale = scales[component.field];
    weights_.push_back(std::isnormal(scale) ? 1 / scale : 0);
  }
}

double Units::max_norm(ConstView vector) const {
  if (space_ == nullptr) return detail::max_norm(vector);
  double largest = 0;
  for (std::size_t i = 0; i < vector.size() && !std::isnan(largest); ++i) {
    const double size = std::abs(vector[i]) * weights_[space_->component_of_unknowns()[i]];
    if (!(size <= largest)) largest = size;
  }
  return largest;
}

double Units::euclidean_norm(ConstView vector) const {
  if (space_ == nullptr) return detail::euclidean_norm(vector);
  double sum = 0;
  for (std::size_t i = 0; i < vector.size(); ++i) {
    const double size = vector[i] * weights_[space_->component_of_unknowns()[i]];
    sum += size * size;
  }
  return std::sqrt(sum);
}

Scales::Scales(const DenseMatrix& blocks, const Vector& sizes)
    : fields(sizes), equations(sizes.size()) {
  const int count = blocks.rows;
  const auto add_up_terms = [&] {
    for (int e = 0; e < count; ++e) {
      equations[e] = 0;
      for (int f = 0; f < count; ++f) {
        equations[e] = std::max(equations[e], blocks(e, f) * fields[f]);
      }
    }
  };
  // First the fields that have a diagonal block, then the Lagrange multipliers.
  for (const bool has_diagonal_block : {true, false}) {
    add_up_terms();
    for (int f = 0; f < count; ++f) {
      if ((blocks(f, f) > 0) != has_diagonal_block) continue;
      for (int e = 0; e < count; ++e) {
        if (blocks(e, f) == 0 || (has_diagonal_block && e != f)) continue;
        fields[f] = std::max(fields[f], negligible_share * equations[e] / blocks(e, f));
      }
    }
  }
  add_up_terms();
}

}  // namespace pudwr::detail
