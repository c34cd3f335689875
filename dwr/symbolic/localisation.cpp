#include "dwr/symbolic/localisation.hpp"

#include <cmath>

namespace pudwr::detail {

// The eta_i are linear in psi_i, so they are assembled like any load vector, and a hanging node
// hands half of its share to each end of its edge.
Localisation::Localisation(Integrator& integrator, const EstimatorForms& forms,
                           const std::vector<Form>& cell_forms)
    : hats_(std::make_unique<Space>(integrator.shared_forest(), std::vector{hat_component()})),
      assemble_(integrator.prepare({forms.primal, forms.adjoint}, cell_forms, *hats_)) {}

ErrorShares Localisation::shares(const Arguments& solutions) const {
  std::vector<Vector> parts = assemble_(solutions);
  Vector by_vertex(hats_->size());
  add_scaled(by_vertex, 0.5, parts[0]);
  add_scaled(by_vertex, 0.5, parts[1]);
  return {
      std::move(by_vertex), sum_of(parts[0]), sum_of(parts[1]), {parts.begin() + 2, parts.end()}};
}

Vector add_to_cells(const Space& hats, const Vector& by_vertex, Vector indicators) {
  const auto for_each_corner = [&](auto visit) {
    for (Index cell = 0; cell < hats.forest().cell_count(); ++cell) {
      for (int corner = 0; corner < 4; ++corner) {
        if (hats.constraints().is_constrained_dof(cell, corner)) continue;  // a hanging node
        visit(cell, hats.cell_unknowns(cell)[corner]);
      }
    }
  };
  std::vector<int> cells_at(hats.size());
  for_each_corner([&](Index, Index vertex) { ++cells_at[vertex]; });
  indicators.resize(hats.forest().cell_count());
  for_each_corner([&](Index cell, Index vertex) {
    indicators[cell] += std::abs(by_vertex[vertex]) / cells_at[vertex];
  });
  return indicators;
}

}  // namespace pudwr::detail
