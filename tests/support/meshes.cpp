#include "tests/support/meshes.hpp"

#include <array>

namespace pudwr::test {

using namespace detail;

double uniform(Random& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random()) / Random::max();
}

Vector random_vector(Random& random, std::size_t size) {
  Vector vector(size);
  for (double& entry : vector) entry = uniform(random);
  return vector;
}

Mesh twisted_square(Random& random) {
  CoarseMesh mesh = *Mesh::rectangle({0, 0}, {1, 1}, 3, 3).coarse();
  for (const Index inner : {5, 6, 9, 10}) {
    mesh.nodes[inner] = mesh.nodes[inner] + 0.06 * Point{uniform(random), uniform(random)};
  }
  for (CoarseCell& cell : mesh.cells) {
    auto& n = cell.nodes;
    for (auto turns = random() % 4; turns > 0; --turns) n = {n[1], n[3], n[0], n[2]};
    cell.map = CellMap({mesh.nodes[n[0]], mesh.nodes[n[1]], mesh.nodes[n[2]], mesh.nodes[n[3]]});
  }
  mesh.tags.clear();
  mesh.connect();
  mesh.tags.push_back({Tag::Kind::region, "south", "", {0, 1, 2}});
  return Mesh(mesh)
      .name_boundary("west", [](Point p) { return p.x < 1e-9; })
      .name_boundary("east", [](Point p) { return p.x > 1 - 1e-9; });
}

std::shared_ptr<const Forest> random_forest(const Mesh& mesh, Random& random, int rounds) {
  Forest forest(mesh.coarse());
  for (int round = 0; round < rounds; ++round) {
    std::vector<Index> marked{static_cast<Index>(random() % forest.cell_count())};
    for (Index cell = 0; cell < forest.cell_count(); ++cell) {
      if (random() % 4 == 0) marked.push_back(cell);
    }
    forest = forest.refined(marked);
  }
  return std::make_shared<Forest>(std::move(forest));
}

std::shared_ptr<const Forest> with_random_degrees(const Forest& forest, Random& random, int most) {
  std::vector<Degrees> extra_degrees(forest.cell_count());
  for (Degrees& extras : extra_degrees) {
    for (int& extra : extras) extra = static_cast<int>(random() % (most + 1));
  }
  return std::make_shared<Forest>(forest.with_extra_degrees(extra_degrees));
}

double value_at(const Space& space, ConstView function, Index cell, Point reference, int component,
                int derivative_direction) {
  Vector local(space.layout(cell).size());
  space.gather(cell, function, local.data());
  const auto table = [&](int direction, double point) {
    return (direction == derivative_direction ? basis_derivatives : basis_values)(
        space.layout(cell).degrees[component][direction], std::array{point});
  };
  double value = 0;
  apply_tables(table(0, reference.x), table(1, reference.y),
               &local[space.layout(cell).first_nodes[component]], &value);
  return value;
}

}  // namespace pudwr::test
