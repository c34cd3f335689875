#include "solver/linear/block_triangular.hpp"

#include "solver/linear/jacobian.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// t drives both the vector w and the pair a and b, which depend on each other.
Problem one_way_problem(const Mesh& mesh) {
  Problem problem(mesh);
  const auto [a, p] = problem.add_field("a");
  const auto [w, z] = problem.add_field("w", {.vector = true});
  const auto [t, s] = problem.add_field("t");
  const auto [b, q] = problem.add_field("b");
  problem.set_residual(integral(
      (1 + t * t) * dot(grad(t), grad(s)) + t * s + inner(grad(w), grad(z)) - t * w[0] * div(z) +
      dot(grad(a), grad(p)) + (a * t + b) * p + dot(grad(b), grad(q)) + (b - a) * q));
  problem.add_dirichlet(w, "boundary", 0);
  problem.add_goal("J", integral(a));
  return problem;
}

TEST(BlockTriangular, GroupsFieldsThatDependOnEachOther) {
  const Mesh mesh = unit_square(1);
  Random random(1);
  const Discrete discrete(one_way_problem(mesh), random_forest(mesh, random, 0), 1);
  const std::vector<FieldGroup> groups =
      groups_of_fields(discrete.model.equation.residual, discrete.space);
  ASSERT_EQ(groups.size(), 3);
  EXPECT_THAT(groups[0].fields, ElementsAre(2));
  EXPECT_THAT(groups[1].fields, ElementsAre(1));
  EXPECT_THAT(groups[2].fields, ElementsAre(0, 3));
  EXPECT_EQ(groups[1].stage, 1);
  EXPECT_EQ(groups[2].stage, 1);
}

TEST(BlockTriangular, AgreesWithOneFactorisationOfAllFields) {
  Random random(2);
  const Mesh mesh = twisted_square(random);
  Discrete discrete(one_way_problem(mesh), random_forest(mesh, random, 2), 2);
  const LinearisedForm form{discrete.integrator, discrete.model.equation.residual, discrete.space,
                            false};
  const Vector u = random_vector(random, discrete.space.size());
  const Vector b = random_vector(random, discrete.space.free_count());
  Jacobian by_blocks(form, {Method::block_triangular});
  Jacobian whole(form, {Method::umfpack});
  for (Jacobian* one : {&by_blocks, &whole}) one->assemble({{Role::unknown, &discrete.space, u}});
  for (const bool transpose : {false, true}) {
    const Vector expected = whole.solve(b, transpose, 1e-12);
    Vector gap = by_blocks.solve(b, transpose, 1e-12);
    add_scaled(gap, -1, expected);
    EXPECT_LT(max_norm(gap), 1e-9 * max_norm(expected));
  }
}

}  // namespace
}  // namespace pudwr::test
