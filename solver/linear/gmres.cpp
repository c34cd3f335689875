#include "solver/linear/gmres.hpp"

#include <array>
#include <cmath>
#include <utility>

namespace pudwr::detail {

GmresReport correct_by_gmres(const std::function<Vector(const Vector&)>& apply, Vector defect,
                             ConstView weights, double wanted_error, int most_steps, Vector& x) {
  const auto weighted = [&](Vector v, bool back) {
    for (std::size_t i = 0; i < v.size(); ++i) v[i] = back ? v[i] / weights[i] : v[i] * weights[i];
    return v;
  };
  Vector next = weighted(std::move(defect), false);
  double norm = euclidean_norm(next);
  std::vector<Vector> basis;
  std::vector<Vector> columns;  // of the triangle that Givens' rotations leave
  std::vector<std::array<double, 2>> rotations;
  Vector load{norm};
  const auto rotate = [&](Vector& v, std::size_t k) {
    const auto [cosine, sine] = rotations[k];
    v[k + 1] = cosine * v[k + 1] - sine * std::exchange(v[k], cosine * v[k] + sine * v[k + 1]);
  };
  while (std::abs(load.back()) > wanted_error && std::ssize(basis) < most_steps) {
    for (double& entry : next) entry /= norm;
    next = weighted(apply(weighted(basis.emplace_back(std::move(next)), true)), false);
    Vector& column = columns.emplace_back();
    for (const Vector& earlier : basis) {
      add_scaled(next, -column.emplace_back(dot_product(next, earlier)), earlier);
    }
    column.push_back(norm = euclidean_norm(next));
    const std::size_t k = rotations.size();
    for (std::size_t i = 0; i < k; ++i) rotate(column, i);
    const double size = std::hypot(column[k], norm);
    rotations.push_back({column[k] / size, norm / size});
    load.push_back(0);
    rotate(column, k);
    rotate(load, k);
  }
  Vector correction(x.size());
  for (std::size_t k = basis.size(); k-- > 0;) {
    const double part = load[k] / columns[k][k];
    for (std::size_t i = 0; i < k; ++i) load[i] -= part * columns[k][i];
    add_scaled(correction, part, basis[k]);
  }
  add_scaled(x, 1, weighted(std::move(correction), true));
  return {static_cast<int>(basis.size()), std::abs(load.back())};
}

}  // namespace pudwr::detail
