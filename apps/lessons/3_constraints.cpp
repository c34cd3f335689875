// The constraints of a mesh of seven cells: four squares, of which the first is split.
#include <cstdio>

#include "fem/pictures.hpp"

using namespace pudwr::core;

int main() {
  const Mesh mesh = rectangle({0, 0}, {2, 2}, 2, 2).refined({0});
  const Space space(mesh, 1);  // Q1
  std::printf("%d cells, %d DoFs\n%s", mesh.cell_count(), space.dof_count(),
              space.constraints().to_text().c_str());
  draw_constraints("lesson3_constraints.svg", space);
  std::printf("Wrote lesson3_constraints.svg\n");
}
