#include "solver/linear/gmres.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "solver/linear/arnoldi.hpp"

namespace pudwr::detail {

GmresReport correct_by_gmres(const std::function<Vector(const Vector&)>& apply, Vector defect,
                             ConstView weights, double wanted_error, int most_steps, Vector& x) {
  const auto weighted = [&](Vector v, bool inverse) {
    for (std::size_t i = 0; i < v.size(); ++i) v[i] *= inverse ? 1 / weights[i] : weights[i];
    return v;
  };
  defect = weighted(std::move(defect), false);
  Vector load{euclidean_norm(defect)};
  Arnoldi<double> arnoldi(
      [&](const Vector& v) { return weighted(apply(weighted(v, true)), false); },
      std::move(defect));
  std::vector<Vector> columns;  // the Hessenberg matrix, made triangular by Givens rotations
  std::vector<std::array<double, 2>> rotations;
  const auto rotate = [&](Vector& v, std::size_t k) {
    const auto [cosine, sine] = rotations[k];
    v[k + 1] = cosine * v[k + 1] - sine * std::exchange(v[k], cosine * v[k] + sine * v[k + 1]);
  };
  while (std::abs(load.back()) > wanted_error && arnoldi.size() < most_steps) {
    Vector& column = columns.emplace_back(arnoldi.step());
    const std::size_t k = rotations.size();
    for (std::size_t i = 0; i < k; ++i) rotate(column, i);
    const double size = std::hypot(column[k], column[k + 1]);
    rotations.push_back({column[k] / size, column[k + 1] / size});
    load.push_back(0);
    rotate(column, k);
    rotate(load, k);
  }
  for (std::size_t k = columns.size(); k-- > 0;) {
    load[k] /= columns[k][k];
    for (std::size_t i = 0; i < k; ++i) load[i] -= load[k] * columns[k][i];
  }
  add_scaled(x, 1, weighted(arnoldi.combine(load), true));
  return {arnoldi.size(), std::abs(load.back())};
}

}  // namespace pudwr::detail
