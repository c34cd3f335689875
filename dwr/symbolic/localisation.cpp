#include "dwr/symbolic/localisation.hpp"

#include <cmath>

namespace pudwr::detail {

// The eta_i are linear in the hat functions psi_i, so they are assembled like a load vector. A
// hanging node passes half of its contribution to each end of its edge.
Localisation::Localisation(Integrator& integrator, const EstimatorForms& forms,
                           const std::vector<Form>& cell_forms)
    : hats_(std::make_unique<Space>(integrator.shared_forest(), std::vector{hat_component()})),
      assemble_(integrator.prepare({forms.primal, forms.adjoint}, cell_forms, *hats_)) {}

ErrorShares Localisation::shares(const Arguments& solutions) const {
  std::vector<Vector> parts = assemble_(solutions);
  Vector by_vertex(hats_->size());
  add_scaled(by_vertex, 0.5, parts[0]);
  add_scaled(by_vertex, 0.5, parts[1]);
  const double primal = sum_of(parts[0]);
  const double adjoint = sum_of(parts[1]);
  parts.erase(parts.begin(), parts.begin() + 2);
  return {std::move(by_vertex), primal, adjoint, std::move(parts)};
}

Vector add_to_cells(const Space& hats, const Vector& by_vertex, Vector indicators) {
  const Index cells = hats.forest().cell_count();
  const Constraints& constraints = hats.constraints();
  const Index* const vertices = hats.cell_unknowns(0).data();
  const auto for_each_corner = [&](auto visit) {
    for (Index cell = 0; cell < cells; ++cell) {
      const bool may_hang = constraints.affect(cell);
      for (int corner = 0; corner < 4; ++corner) {
        if (may_hang && constraints.is_constrained_dof(cell, corner)) continue;
        visit(cell, vertices[std::size_t{4} * cell + corner]);
      }
    }
  };
  std::vector<int> cells_at(hats.size());
  for_each_corner([&](Index, Index vertex) { ++cells_at[vertex]; });
  Vector parts(hats.size());
  for (Index i = 0; i < hats.size(); ++i) parts[i] = std::abs(by_vertex[i]) / cells_at[i];
  indicators.resize(cells);
  for_each_corner([&](Index cell, Index vertex) { indicators[cell] += parts[vertex]; });
  return indicators;
}

}  // namespace pudwr::detail
