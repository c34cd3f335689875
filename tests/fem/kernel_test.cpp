// The tuned routines against plain loops, in each version that this processor can run.
#include <gtest/gtest.h>

#include "fem/form/tape.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/contraction.hpp"
#include "mesh/support/strip.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

class Version : public testing::TestWithParam<InstructionSet> {
 protected:
  void SetUp() override {
    if (GetParam() > best_instruction_set()) GTEST_SKIP() << "the processor lacks it";
    instruction_set = GetParam();
  }
  void TearDown() override { instruction_set = best_instruction_set(); }

  std::vector<Lanes> random_lanes(std::size_t count) {
    std::vector<Lanes> values(count);
    for (Lanes& value : values) {
      for (int lane = 0; lane < lane_count; ++lane) value.v[lane] = uniform(random, 0.5, 2);
    }
    return values;
  }

  /// A random graph with shared nodes, whose leaves are in `known`.
  std::vector<SymbolicExpression> random_outputs(std::vector<SymbolicExpression> known) {
    for (int i = 0; i < 40; ++i) {
      const SymbolicExpression a = known[known.size() - 1 - random() % 4];
      const SymbolicExpression b = known[random() % known.size()];
      const SymbolicExpression leaf = known[random() % 6];
      const std::array choices{a + b,    a - b,        b - a,    -a,
                               a * leaf, a + b * leaf, a / leaf, leaf * apply(Op::sin, {a})};
      known.push_back(choices[random() % choices.size()]);
    }
    return {known.back(), known[random() % known.size()], known[random() % 6], known.back()};
  }

  Random random{1};
};

constexpr std::array reference_derivatives{Derivative::none, Derivative::xi,    Derivative::eta,
                                           Derivative::xixi, Derivative::xieta, Derivative::etaeta};

/// Entry (point, node) of a derivative of the product basis.
DenseMatrix plain_basis(const PointBasis::Grid& grid, Degrees k, Derivative by) {
  const DenseMatrix xi = basis_table(k[0], orders_of(by)[0], grid[0]);
  const DenseMatrix eta = basis_table(k[1], orders_of(by)[1], grid[1]);
  DenseMatrix table(xi.rows * eta.rows, xi.columns * eta.columns);
  for (int q = 0; q < table.rows; ++q) {
    for (int i = 0; i < table.columns; ++i) {
      table(q, i) = xi(q % xi.rows, i % xi.columns) * eta(q / xi.rows, i / xi.columns);
    }
  }
  return table;
}

TEST_P(Version, APointBasisEvaluatesAndIntegratesAsItsTableDoes) {
  for (int k = 0; k <= max_element_degree; ++k) {
    for (const int width : {1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 21}) {
      if (k > 6 && width != 1 + k % 9) continue;
      const Degrees degrees{k, width % 3 == 2 && k > 6 ? 2 : k};
      const PointBasis::Grid grid{gauss_rule(width).points, gauss_rule(3).points};
      const int points = 3 * width;
      std::vector<PointBasis::Place> places;
      for (const Derivative by : reference_derivatives) {
        places.push_back({by, std::ssize(places) * points});
      }
      const std::vector<Lanes> nodes = random_lanes(node_count_of(degrees));
      const std::vector<Lanes> loads = random_lanes(places.size() * points);
      std::vector<Lanes> values = loads;
      std::vector<Lanes> sums = nodes;
      const PointBasis basis(grid, degrees, places);
      basis.evaluate(nodes.data(), values.data());
      basis.integrate(loads.data(), sums.data());
      for (const auto& [by, offset] : places) {
        const DenseMatrix table = plain_basis(grid, degrees, by);
        for (int q = 0; q < points; ++q) {
          for (int i = 0; i < table.columns; ++i) {
            values[offset + q].v -= table(q, i) * nodes[i].v;
            sums[i].v -= table(q, i) * loads[offset + q].v;
          }
        }
      }
      for (const std::vector<Lanes>* misses : {&values, &sums}) {
        const ConstView all(reinterpret_cast<const double*>(misses->data()),
                            lane_count * misses->size());
        EXPECT_LT(max_norm(all), 1e-12 * std::pow(k + 1, 4)) << k << " " << width;
      }
    }
  }
}

TEST_P(Version, AContractionGivesTheCellMatrix) {
  const PointBasis::Grid grid{gauss_rule(4).points, gauss_rule(5).points};
  const std::vector<Contraction::Term> terms{{Derivative::none, Derivative::xi, 0},
                                             {Derivative::xi, Derivative::none, 20},
                                             {Derivative::eta, Derivative::xieta, 40}};
  const std::vector<Lanes> factors = random_lanes(60);
  for (int k = 0; k < 25; ++k) {
    const Degrees test{k % 5, 2};
    const Degrees trial{k / 5, 1 + k % 3};
    const Contraction contraction(grid, test, trial, terms, false);
    std::vector<Lanes> scratch(contraction.scratch_size());
    std::vector<Lanes> result(contraction.size());
    contraction.apply(factors.data(), scratch.data(), result.data());
    const int m = test[0] + 1;
    const int n = trial[0] + 1;
    for (const Contraction::Term& term : terms) {
      const DenseMatrix v = plain_basis(grid, test, term.test);
      const DenseMatrix w = plain_basis(grid, trial, term.trial);
      for (int entry = 0; entry < v.columns * w.columns; ++entry) {
        const int i = entry / w.columns;
        const int j = entry % w.columns;
        Lanes& miss =
            result[(i / m * (trial[1] + 1) + j / n) * contraction.row_length() + i % m * n + j % n];
        for (int q = 0; q < v.rows; ++q) miss.v -= v(q, i) * w(q, j) * factors[term.offset + q].v;
      }
    }
    EXPECT_LT(max_norm(ConstView(lane_of(result.data(), 0), lane_count * result.size())), 1e-11)
        << k;
  }
}

TEST_P(Version, ATapeWithCoefficientsAgreesWithTheInterpreter) {
  const SymbolicExpression size = symbol(Role::geometry, size_of_cell);
  const SymbolicExpression time = symbol(Role::clock, 0);
  const std::vector<SymbolicExpression> leaves{1.5,
                                               size,
                                               time,
                                               symbol(Role::geometry, position_x),
                                               symbol(Role::unknown, 0),
                                               symbol(Role::unknown, 1)};
  for (int points = 1; points <= 40; ++points) {
    const std::vector<SymbolicExpression> outputs = random_outputs(leaves);
    const Tape tape(outputs, [&](Symbol s) { return s == size->symbol; });
    std::vector<Lanes> registers = random_lanes(tape.slot_count() * (points + 1));
    const std::vector<Lanes> given = registers;
    const auto value_at = [&](const SymbolicExpression& formula, int q) {
      return evaluate(formula, [&](const SymbolicExpression& node) -> std::optional<double> {
        if (node == size || node == time) return node == size ? 0.75 : 1.25;
        const auto input = std::ranges::find(tape.inputs(), node, &Tape::Input::node);
        if (input == tape.inputs().end()) return std::nullopt;
        return given[input->slot * (points + 1) + q].v[q % lane_count];
      });
    };
    std::vector<Lanes> coefficients(tape.coefficients().begin(), tape.coefficients().end());
    for (const auto* inputs : {&tape.uniforms(), &tape.cellwise_inputs()}) {
      for (const auto& [node, slot] : *inputs) {
        coefficients[slot].v = LaneVector{} + value_at(node, 0);
      }
    }
    tape.complete(coefficients.data());
    tape.load_constants(registers.data(), points + 1);
    tape.run(coefficients.data(), registers.data(), points + 1, points);
    for (int i = 0; i < std::ssize(outputs); ++i) {
      for (const int q : {0, points / 2, points - 1}) {
        const double expected = value_at(outputs[i], q);
        EXPECT_NEAR(registers[tape.output_slot(i) * (points + 1) + q].v[q % lane_count], expected,
                    1e-10 * (1 + std::abs(expected)));
      }
    }
  }
}

TEST_P(Version, ATapeRoundsAFormulaAsItIsWritten) {
  const SymbolicExpression x = symbol(Role::geometry, position_x);
  const std::vector outputs{apply(Op::sqrt, {1 - 10 * x}), apply(Op::sqrt, {0.1 * 0.1 - x * x}),
                            apply(Op::atan2, {0.2 - (x + 0.1), -1}), x + apply(Op::log, {0})};
  const Tape tape(outputs);
  std::vector<Lanes> registers(tape.slot_count());
  tape.load_constants(registers.data(), 1);
  registers[tape.inputs()[0].slot].v = LaneVector{} + 0.1;
  tape.run(registers.data(), 1);
  for (int i = 0; i < std::ssize(outputs); ++i) {
    EXPECT_EQ(registers[tape.output_slot(i)].v[1], evaluate_at(outputs[i], 0.1, 0)) << i;
  }
}

INSTANTIATE_TEST_SUITE_P(Of, Version,
                         testing::Values(InstructionSet::baseline, InstructionSet::avx2,
                                         InstructionSet::avx512));

}  // namespace
}  // namespace pudwr::test
