#include <random>

#include "fem/data/thinning.hpp"
#include "pudwr/pudwr.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

std::vector<std::array<double, 2>> rows_of(int count, const std::function<double(double)>& f) {
  std::vector<std::array<double, 2>> rows;
  for (int i = 0; i <= count; ++i) rows.push_back({1. * i / count, f(1. * i / count)});
  return rows;
}

TEST(ThinnedTables, KeepKinksAndNarrowPulsesWithinTheDeviationTheyReport) {
  const LookupTable table{"f", rows_of(40'000, [](double s) {
                            return 2 + std::sin(3 * s) + std::abs(s - 0.3) +
                                   1e-3 * std::exp(-std::pow((s - 0.77) / 2e-3, 2));
                          })};
  const ThinnedTable thin = thinned(table, 1e-7, true);
  EXPECT_LT(thin.table.rows.size(), 40U);
  EXPECT_LE(thin.deviation, 1e-7);
  std::mt19937 random(1);
  for (int i = 0; i < 20'000; ++i) {
    const double s = std::uniform_real_distribution(-0.1, 1.1)(random);
    ASSERT_NEAR(thin.table.read(LookupTable::value, s), table.read(LookupTable::value, s),
                1.5 * thin.deviation);
    const double middle = thin.table.read(LookupTable::value, s + 5e-6);
    const double chord = std::midpoint(thin.table.read(LookupTable::value, s),
                                       thin.table.read(LookupTable::value, s + 1e-5));
    if (thin.table.rows_before(s) != thin.table.rows_before(s + 1e-5)) continue;
    ASSERT_LE(std::abs(middle - chord), thin.table.sag(s, s + 1e-5) + 1e-15);
    ASSERT_NEAR(thin.table.read(LookupTable::slope, s + 5e-6),
                table.read(LookupTable::slope, s + 5e-6), 2e-2);
  }
}

TEST(ThinnedTables, LeaveScatteredRowsAlone) {
  std::mt19937 random(2);
  const LookupTable table{
      "f", rows_of(2000, [&](double) { return std::normal_distribution(1., 1e-3)(random); })};
  EXPECT_EQ(thinned(table, 1e-6, true).table.rows, table.rows);
}

// The resistance of a rod lies where its conductivity is smallest.
TEST(ThinnedTables, HoldACoefficientToItsSizeNearby) {
  const auto rows = rows_of(100'000, [](double s) { return std::exp(-14 * s); });
  double resistance = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    resistance += 1e-5 * std::log(rows[i][1] / rows[i - 1][1]) / (rows[i][1] - rows[i - 1][1]);
  }
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(Lookup("k", rows)(symbols::x) * dot(grad(u), grad(v))) -
                       integral(v, "right"));
  problem.add_dirichlet(u, "left", 0);
  problem.add_goal("R", at(u, 1, 0.5));
  const Level last = solve(problem, {.digits = 6}).levels.back();
  EXPECT_EQ(last.ending, Ending::accurate);
  EXPECT_LE(std::abs(last.goals[0].enriched - resistance), last.goals[0].error_bar.value_or(-1));
}

TEST(ThinnedTables, CostFewStepsInTime) {
  const auto rows = rows_of(100'000, [](double s) { return std::sin(7 * s); });
  double sum = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) sum += 1e-5 * (rows[i][1] + rows[i - 1][1]) / 2;
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}));
  problem.set_time(0, 1);
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral((dt(u) - Lookup("f", rows)(current_time())) * v));
  problem.add_goal("U", integral(u));
  const Level last = solve(problem, {.digits = 6}).levels.back();
  EXPECT_EQ(last.ending, Ending::accurate);
  EXPECT_LT(last.steps, 100);
  EXPECT_LE(std::abs(last.goals[0].enriched - sum), last.goals[0].error_bar.value_or(-1));
}

}  // namespace
}  // namespace pudwr::test
