#include "dwr/refinement/memory_forecast.hpp"

#include <algorithm>
#include <cmath>

#include "solver/linear/jacobian.hpp"

namespace pudwr::detail {
namespace {

/// A cell's slot fills the factors with about so many entries beyond the cell's own.
constexpr double fill_of_a_slot = 60;
/// No level that is so far below the free memory, in bytes for each unit of size, can outgrow it.
constexpr double ample_bytes = 100;
/// The heap has gaps.
constexpr double usable_share = 0.85;
constexpr double least_useful_growth = 1.25;

}  // namespace

MemoryForecast::MemoryForecast(const Formulation& formulation, const Forest& forest,
                               const Forest& probe, double free_bytes)
    : degree_(formulation.settings.enriched_degree),
      components_(static_cast<int>(formulation.model.equation.component_names.size())),
      size_(size_of(forest, 0)) {
  const double room = usable_share * free_bytes;
  if (ample_bytes * size_of(probe, 1) < room) return;
  const Equation& equation = formulation.model.equation;
  // A constraint or a pressure makes a symmetric matrix indefinite.
  const bool is_definite =
      equation.symmetric && std::ranges::none_of(equation.fields, [](const FieldLayout& field) {
        return field.one_degree_lower || field.mean_zero;
      });
  const double of_probe = bytes_for_solves(
      equation.make_space(std::make_shared<Forest>(probe), degree_ + 1), is_definite);
  share_ = of_probe * std::max(1., (size_ + size_of(forest, -1)) / size_of(probe, 1)) / room;
}

bool MemoryForecast::allows_another_level() const { return least_useful_growth * share_ <= 1; }

double MemoryForecast::size_of(const Forest& forest, int more_degrees) const {
  double size = 0;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const auto [in_xi, in_eta] = forest.extra_degrees(cell);
    const int degree = degree_ + more_degrees;
    const double slots = components_ * node_count_of({degree + in_xi, degree + in_eta});
    size += slots * (slots + fill_of_a_slot);
  }
  return size;
}

}  // namespace pudwr::detail
