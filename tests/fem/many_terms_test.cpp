// Sums of many terms, which are built and differentiated in one pass.
#include "fem/form/functional.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/transport.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/problem.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

using symbols::x;

Expression moment_number(int k) { return integral(sin(k * x + 1)); }

Measure cells_numbered(std::vector<Index> roots) {
  return {Measure::Kind::cells, std::move(roots)};
}

TEST(ManyTerms, OnePassGivesTheSameDerivativesAsOneForEachFunctional) {
  Expression sum = 0;
  for (int k = 1; k <= 30; ++k) {
    const Expression term = pow(moment_number(k) - k, 2) * moment_number(k / 2 + 1);
    sum = k % 3 == 0 ? term - sum : sum + term;
  }
  const Expression first = moment_number(1);
  for (const Expression& goal : {sum, sqrt(sum) / (sum + first), sum + first - sum * sum, first,
                                 where(first > 0, log(first), -sum), Expression(2)}) {
    const SymbolicExpression formula = scalar_of(goal, "it");
    std::vector<SymbolicExpression> functionals;
    for (const auto& [functional, derivative] : derivatives_by_functionals(formula)) {
      functionals.push_back(functional);
      EXPECT_TRUE(derivative == partial_derivative(formula, functional));
    }
    EXPECT_TRUE(functionals == functionals_in(formula));
  }
}

TEST(ManyTerms, ANodeOrderListsEachNodeOnceAfterItsArguments) {
  Expression sum = 0;
  for (int k = 2; k < 400; ++k) sum = sum + cos(k * x) * sin(x);
  const SymbolicExpression root = scalar_of(sum, "it");
  const NodeOrder order(root, uses_anything);
  EXPECT_EQ(order.size(), 5 * 398 + 1);
  for (std::size_t i = 0; i < order.size(); ++i) {
    ASSERT_EQ(order.place_of(order[i]), i);
    for (const auto& argument : order[i]->arguments) ASSERT_LT(order.place_of(argument), i);
  }
}

TEST(ManyTerms, AFormJoinsTheTermsOfEachMeasureInTheOrderOfTheFirst) {
  const Measure point{Measure::Kind::point, {}, {0.5, 0.5}};
  const Form form({{cells_numbered({2}), 1},
                   {point, 2},
                   {{}, 3},
                   {cells_numbered({1}), 0},
                   {cells_numbered({2}), 4},
                   {{}, -3}});
  ASSERT_EQ(form.terms().size(), 2);
  EXPECT_TRUE(form.terms()[0].measure == cells_numbered({2}) && form.terms()[0].integrand.is(5));
  EXPECT_TRUE(form.terms()[1].measure == point && form.terms()[1].integrand.is(2));
  const std::vector<Form::Term> sums = terms_by_region(form + Form({}, 1), 4);
  ASSERT_EQ(sums.size(), 2);
  EXPECT_TRUE(sums[0].measure == cells_numbered({2}) && sums[0].integrand.is(6));
  EXPECT_TRUE(sums[1].measure == cells_numbered({0, 1, 3}) && sums[1].integrand.is(1));
}

TEST(ManyTerms, AFormulaOfManyRegionsHasTheRightValueInEachCell) {
  constexpr int count = 70;
  Mesh mesh = Mesh::rectangle({0, 0}, {count + 2, 1}, count + 2, 1);
  Expression sum = 0;
  for (int k = 0; k < count; ++k) {  // each region shares a cell with the next
    const std::string name = "r" + std::to_string(k);
    mesh.name_region(name, [k](Point point) { return k < point.x && point.x < k + 2; });
    sum = sum + (k + 1) * region(name);
  }
  const auto expected = [](Index cell) {
    return (cell < count ? cell + 1 : 0) + (cell <= count ? cell : 0);
  };
  const Measure bottom = measure_of({"bottom"}, *mesh.coarse());
  for (const Measure& measure : {Measure{}, bottom}) {
    const auto terms = resolve_regions(measure, scalar_of(sum, "it"), *mesh.coarse());
    EXPECT_EQ(terms.size(), count + 2);
    for (const auto& [part, value] : terms) {
      EXPECT_TRUE(value.is(expected(part.members.at(0) / (measure == bottom ? 4 : 1))));
    }
  }
}

TEST(ManyTerms, TheLastOfManyDirichletEntriesMayOverrideTheFirst) {
  constexpr int count = 100;
  Mesh mesh = Mesh::rectangle({0, 0}, {count, 1}, count, 1);
  const auto name = [](int k) { return "b" + std::to_string(k); };
  for (int k = 0; k < count; ++k) {
    mesh.name_boundary(name(k), [k](Point at) { return at.y == 0 && k <= at.x && at.x <= k + 1; });
  }
  Problem problem(mesh);
  const Expression u = problem.add_field("u").unknown;
  problem.add_dirichlet(u, "bottom", -1);
  for (int k = 1; k < count; ++k) problem.add_dirichlet(u, name(k), k);
  EXPECT_ERROR(InputError, problem.add_dirichlet(u, name(0), 0), "on 'bottom' has no effect");
  EXPECT_NO_THROW(problem.add_dirichlet(u, "top", 0));  // the refused entry has left no trace
}

}  // namespace
}  // namespace pudwr::test
