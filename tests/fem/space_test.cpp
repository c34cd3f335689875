#include "fem/form/algebra.hpp"
#include "fem/form/functional.hpp"
#include "fem/kernel/interpolation.hpp"
#include "fem/kernel/restriction.hpp"
#include "mesh/forest/point_location.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// Checks that all cells which touch a point give the function that value there.
void expect_value_at(const Space& space, const Vector& function, Point point, double expected) {
  for (const auto& [cell, reference] : locate(space.forest(), point)) {
    EXPECT_NEAR(value_at(space, function, cell, reference), expected, 1e-9);
  }
}

TEST(Space, FunctionsAreContinuousAcrossEveryEdge) {
  for (int degree = 1; degree <= 8; ++degree) {
    Random random(degree);
    const Mesh mesh = twisted_square(random);
    const auto forest = with_random_degrees(*random_forest(mesh, random), random, degree % 2 * 6);
    const Space space(forest, {{degree, {measure_of({"boundary"}, *mesh.coarse())}}});
    const Vector function = random_vector(random, space.size());  // not zero on the boundary
    for (Index cell = 0; cell < forest->cell_count(); ++cell) {
      for (int side = 0; side < 4; ++side) {
        for (const Point at :
             {point_on_side(side, 0), point_on_side(side, uniform(random, 0, 1))}) {
          expect_value_at(space, function, forest->map(forest->leaf(cell), at).position,
                          value_at(space, function, cell, at));
        }
      }
    }
  }
}

TEST(Space, FreeUnknownsVanishOnTheDirichletPartOnly) {
  Random random(3);
  const Mesh mesh = twisted_square(random);
  const Space space(random_forest(mesh, random), {{3, {measure_of({"west"}, *mesh.coarse())}}});
  Vector function = random_vector(random, space.free_count());
  function.resize(space.size());
  for (int i = 0; i <= 40; ++i) expect_value_at(space, function, {0, i / 40.}, 0);
  const Location east = locate(space.forest(), {1, 0.41}).front();
  EXPECT_GT(std::abs(value_at(space, function, east.cell, east.reference)), 1e-6);
}

TEST(Space, CountsHangingNodesAsThePaperDoes) {
  const auto forest = std::make_shared<Forest>(
      Forest(Mesh::rectangle({0, 0}, {2, 1}, 2, 1).coarse()).refined(std::array{0}));
  EXPECT_EQ(Space(forest, {{1}}).node_count(), 11);
  EXPECT_EQ(Space(forest, {{1}}).size(), 10);
  EXPECT_EQ(Space(forest, {{2}}).node_count(), 25 + 9 - 2);
}

TEST(Transfer, KeepsTheFunctionOnAFinerMeshAndInAHigherDegree) {
  for (int degree = 1; degree <= 4; ++degree) {
    Random random(degree);
    const auto forest = random_forest(twisted_square(random), random, 2);
    const Space from(forest, {{degree}});
    const Space to(
        std::make_shared<Forest>(forest->refined(std::array{0, 5, 7, forest->cell_count() - 1})),
        {{degree + degree % 2}});
    const Vector function = random_vector(random, from.size());
    const Vector moved = transfer(from, function, to);
    for (int i = 0; i < 100; ++i) {
      const Point point{uniform(random, 0, 1), uniform(random, 0, 1)};
      const Location place = locate(*forest, point).front();
      expect_value_at(to, moved, point, value_at(from, function, place.cell, place.reference));
    }
  }
}

TEST(Transfer, GoesUpAndDownManySplitsWithUnequalDegrees) {
  Random random(11);
  const auto forest =
      with_random_degrees(*random_forest(twisted_square(random), random, 2), random);
  Forest fine = forest->refined(std::array{3, 8});
  for (int i = 0; i < 35; ++i) fine = fine.refined(std::array{0, fine.cell_count() - 1});
  const Space from(forest, {{2}});
  const Space to(std::make_shared<Forest>(fine), {{3}});
  const Vector function = random_vector(random, from.size());
  const Vector moved = transfer(from, function, to);
  const Location place = locate(*forest, {0.01, 0.02}).front();
  expect_value_at(to, moved, {0.01, 0.02}, value_at(from, function, place.cell, place.reference));
  EXPECT_LT(distance(coarsen(to, moved, from), function), 1e-11);
}

TEST(Space, APeriodicFunctionIsTheSameOnBothSides) {
  for (int cells = 1; cells <= 3; ++cells) {
    Random random(cells);
    const Mesh mesh = Mesh::rectangle({0, 0}, {1, 1}, cells, 2)
                          .set_periodic("left", "right")
                          .set_periodic("bottom", "top");
    const Space space(with_random_degrees(*random_forest(mesh, random, 4), random), {{2}});
    const Vector function = random_vector(random, space.size());
    for (int i = 0; i < 40; ++i) {
      const double t = uniform(random, 0, 1);
      const Location from = locate(space.forest(), i % 2 == 0 ? Point{0, t} : Point{t, 0}).front();
      expect_value_at(space, function, i % 2 == 0 ? Point{1, t} : Point{t, 1},
                      value_at(space, function, from.cell, from.reference));
    }
  }
}

TEST(Transfer, TheEmbeddingIsItsMatrix) {
  Random random(4);
  const auto forest = with_random_degrees(*random_forest(twisted_square(random), random), random);
  const Space from(forest, {hat_component(), {1}});
  const Space to(forest, {{3}, {2}});
  const Vector function = random_vector(random, from.size());
  Vector product(to.size());
  embedding(from, to).multiply(function, product);
  EXPECT_LT(distance(product, transfer(from, function, to)), 1e-6);  // it is in single precision
}

TEST(Interpolation, IsExactForAPolynomialOfTheSpace) {
  Random random(5);
  const Space space(random_forest(twisted_square(random), random), {{2}});
  Vector function(space.size());
  interpolate(symbol(Role::geometry, position_x) * symbol(Role::geometry, position_y), {}, space, 0,
              function, "it");
  expect_value_at(space, function, {0.37, 0.81}, 0.37 * 0.81);
}

}  // namespace
}  // namespace pudwr::test
