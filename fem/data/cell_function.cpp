#include "fem/data/cell_function.hpp"

#include <numeric>

#include "fem/kernel/basis_tables.hpp"

namespace pudwr::detail {

CellFunction::CellFunction(const Space& space, ConstView u, Index cell,
                           const std::vector<Symbol>& symbols)
    : forest_(space.forest()), leaf_(forest_.leaf(cell)), symbols_(symbols) {
  const Layout& layout = space.layout(cell);
  Vector local(layout.size());
  space.gather(cell, u, local.data());
  for (const Symbol& symbol : symbols) {
    const Degrees k = layout.degrees[symbol.component];
    degree_ = std::max({degree_, k[0], k[1]});
    const auto series_of = [&](Degrees orders) {
      Series series{DenseMatrix(k[1] + 1, k[0] + 1)};
      const double* values = &local[layout.first_nodes[symbol.component]];
      if (k[0] == 0) {  // a global constant, of which formulas take no derivative
        series.in_cell(0, 0) = *values;
        return series;
      }
      Vector at_nodes(node_count_of(k));
      apply_tables(basis_table(k[0], orders[0], element_nodes(k[0])),
                   basis_table(k[1], orders[1], element_nodes(k[1])), values, at_nodes.data());
      apply_tables(nodes_to_legendre(k[0]), nodes_to_legendre(k[1]), at_nodes.data(),
                   series.in_cell.entries.data());
      return series;
    };
    series_.push_back(symbol.derivative == Derivative::none
                          ? std::vector{series_of({0, 0})}
                          : std::vector{series_of({1, 0}), series_of({0, 1})});
  }
  polynomials_.resize(degree_ + 1);
}

void CellFunction::choose_line(int direction, double place) {
  direction_ = direction;
  place_ = place;
  legendre_values(place, polynomials_);
  for (std::vector<Series>& of_symbol : series_) {
    for (auto& [in_cell, on_line] : of_symbol) {
      on_line.assign(direction == 0 ? in_cell.columns : in_cell.rows, 0);
      for (int j = 0; j < in_cell.rows; ++j) {
        for (int i = 0; i < in_cell.columns; ++i) {
          on_line[direction == 0 ? i : j] += in_cell(j, i) * polynomials_[direction == 0 ? j : i];
        }
      }
    }
  }
}

double CellFunction::value_of(const Series& series) const {
  return std::inner_product(series.on_line.begin(), series.on_line.end(), polynomials_.begin(), 0.);
}

double CellFunction::evaluate(double t, std::span<double> inputs) {
  const auto [position, d_xi, d_eta] =
      forest_.map(leaf_, direction_ == 0 ? Point{t, place_} : Point{place_, t});
  const double determinant = cross(d_xi, d_eta);
  legendre_values(t, polynomials_);
  inputs[0] = position.x;
  inputs[1] = position.y;
  for (std::size_t i = 0; i < symbols_.size(); ++i) {
    inputs[2 + i] = value_of(series_[i][0]);
    if (symbols_[i].derivative == Derivative::none) continue;
    const Point turned = 1 / determinant * (inputs[2 + i] * d_eta - value_of(series_[i][1]) * d_xi);
    inputs[2 + i] = symbols_[i].derivative == Derivative::x ? turned.y : -turned.x;
  }
  return determinant;
}

}  // namespace pudwr::detail
