// A loop and a marking rule of one's own: refine where the indicator is over half the largest.
#include <algorithm>
#include <cstdio>
#include <numeric>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  Mesh mesh = Mesh::rectangle({-1, -1}, {1, 1}, 4, 4);
  Problem problem(mesh.remove_cells([](Point p) { return p.x > 0 && p.y < 0; }));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v)) - v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("J", at(u, 0.5, 0.5));

  std::puts("cells      eta_h   sum of indicators   largest at");
  Computation computation(problem);
  for (int i = 0; i < 6; ++i) {
    const Level level = computation.solve_and_estimate();
    const std::span<const double> indicators = computation.indicators();
    const auto largest = std::max_element(indicators.begin(), indicators.end());
    const Point place = computation.cells()[largest - indicators.begin()].centre;
    std::printf("%5d %10.2e %19.2e   (%.2f, %.2f)\n", static_cast<int>(level.cells), level.eta_h,
                std::accumulate(indicators.begin(), indicators.end(), 0.), place.x, place.y);

    std::vector<std::size_t> marked;
    for (std::size_t cell = 0; cell < indicators.size(); ++cell) {
      if (indicators[cell] > *largest / 2) marked.push_back(cell);
    }
    computation.refine(marked);
  }
}
