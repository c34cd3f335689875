#include "dwr/refinement/memory_forecast.hpp"

#include <algorithm>
#include <cmath>

#include "solver/linear/jacobian.hpp"

namespace pudwr::detail {
namespace {

/// Each local DoF of a cell causes about this many entries of fill-in, beyond the cell's own
/// matrix.
constexpr double fill_per_local_dof = 60;
/// No level needs more than this many bytes per unit of size_of. If that much is free, the costlier
/// estimate of the matrix factors is skipped.
constexpr double ample_bytes = 100;
/// Only this fraction of the free memory is usable, since the heap is fragmented.
constexpr double usable_share = 0.85;
constexpr double least_useful_growth = 1.25;

}  // namespace

MemoryForecast::MemoryForecast(const Formulation& formulation, const Forest& forest,
                               const Forest& reference, double free_bytes)
    : degree_(formulation.settings.enriched_degree),
      components_(static_cast<int>(formulation.model.equation.component_names.size())),
      size_(size_of(forest, 0)) {
  const double room = usable_share * free_bytes;
  if (ample_bytes * size_of(reference, 1) < room) return;
  const Equation& equation = formulation.model.equation;
  // A constraint or a pressure makes a symmetric matrix indefinite.
  const bool is_definite =
      equation.symmetric && std::ranges::none_of(equation.fields, [](const FieldLayout& field) {
        return field.one_degree_lower || field.mean_zero;
      });
  const double reference_bytes = bytes_for_solves(
      equation.make_space(std::make_shared<Forest>(reference), degree_ + 1), is_definite);
  share_ =
      reference_bytes * std::max(1., (size_ + size_of(forest, -1)) / size_of(reference, 1)) / room;
}

bool MemoryForecast::allows_another_level() const { return least_useful_growth * share_ <= 1; }

double MemoryForecast::size_of(const Forest& forest, int more_degrees) const {
  double size = 0;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const auto [in_xi, in_eta] = forest.extra_degrees(cell);
    const int degree = degree_ + more_degrees;
    const double local_dofs = components_ * node_count_of({degree + in_xi, degree + in_eta});
    size += local_dofs * (local_dofs + fill_per_local_dof);
  }
  return size;
}

}  // namespace pudwr::detail
