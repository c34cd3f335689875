#include "fem/form/structure.hpp"
#include "fem/form/tape.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

using symbols::x;
using symbols::y;

double value_of(const Expression& scalar, double x0, double y0) {
  return evaluate_at(scalar_of(scalar, "it"), x0, y0);
}

/// All are smooth near (0.3, 0.6).
std::vector<Expression> every_operation() {
  const Expression m = stack(stack(1 + x, x * y), stack(sin(y), 2 - y));
  return {x * y - x / y,
          -x + 3,
          pow(x, 3),
          pow(x + y, -1.5),
          pow(x, y),
          pow(2, x * y),
          pow(x, 0.37),
          sqrt(x + y),
          exp(x * y),
          log(x + y),
          sin(x * y),
          cos(x * y),
          tan(x * y),
          asin(x * y),
          acos(x * y),
          atan(x / y),
          atan2(y, -x),
          sinh(x - y),
          cosh(x - y),
          tanh(x - y),
          erf(x - y),
          erfc(x * y),
          log10(x + y),
          sign(x - y) * x,
          besselj(0, 3 * x),
          besselj(1.5, x + y),
          Lookup("k", {{0.5, 2}, {0, 1}, {2, 0}})(x * y),
          abs(x - y),
          min(x * x, y),
          max(x, y * y),
          where(x < y && !(x == y), x * y, log(-x)),
          norm(m),
          det(m),
          trace(dot(inverse(m), sym(m))),
          inner(transpose(m), outer(m[0], m[1])),
          div(m)[0]};
}

TEST(Derivative, AgreesWithDifferencesForEveryOperation) {
  const double h = 1e-6;
  for (const Expression& f : every_operation()) {
    EXPECT_NEAR(value_of(grad(f)[0], 0.3, 0.6),
                (value_of(f, 0.3 + h, 0.6) - value_of(f, 0.3 - h, 0.6)) / (2 * h), 1e-8);
    EXPECT_NEAR(value_of(grad(f)[1], 0.3, 0.6),
                (value_of(f, 0.3, 0.6 + h) - value_of(f, 0.3, 0.6 - h)) / (2 * h), 1e-8);
  }
}

TEST(Tape, AgreesWithItsPlainTwin) {
  std::vector<SymbolicExpression> outputs;
  for (const Expression& f : every_operation()) {
    outputs.insert(outputs.end(), {entries_of(f)[0], entries_of(div(grad(f)))[0]});
  }
  const Tape tape(outputs);
  std::vector<Lanes> registers(tape.slot_count());
  tape.load_constants(registers.data(), 1);
  const std::array<LaneVector, 2> position{LaneVector{0.3, 0.31, 0.25, 0.2},
                                           LaneVector{0.6, 0.7, 0.65, 0.9}};
  for (const auto& [node, slot] : tape.inputs()) {
    registers[slot].v = position[node->symbol.component];
  }
  tape.run(registers.data(), 1);
  for (int i = 0; i < std::ssize(outputs); ++i) {
    for (int lane = 0; lane < lane_count; ++lane) {
      EXPECT_NEAR(registers[tape.output_slot(i)].v[lane],
                  evaluate_at(outputs[i], position[0][lane], position[1][lane]), 1e-11)
          << i;
    }
  }
}

TEST(Expression, FollowsTheContractsIndexConventions) {
  const Expression u = stack(x * y * y, 5 * x);
  EXPECT_DOUBLE_EQ(value_of(grad(u)[0][1], 2, 3), 12);
  EXPECT_DOUBLE_EQ(value_of(grad(u)[1][0], 2, 3), 5);
  EXPECT_DOUBLE_EQ(value_of(dot(grad(u), stack(0, 1))[0], 2, 3), 12);
  EXPECT_DOUBLE_EQ(value_of(dot(stack(0, 1), grad(u))[0], 2, 3), 5);
  EXPECT_NEAR(value_of(norm(dot(inverse(grad(u)), grad(u)) - symbols::identity), 2, 3), 0, 1e-15);
}

TEST(Expression, EqualSubexpressionsAreOneNode) {
  EXPECT_EQ(entries_of(sin(x + y) * 2), entries_of(2 * sin(y + x)));
}

TEST(Expression, ConditionsDoNotHideANaN) {
  EXPECT_TRUE(std::isnan(value_of(max(0, sqrt(x)), -1, 0)));
}

TEST(Expression, NamesShapesThatDoNotFit) {
  EXPECT_ERROR(InputError, x + grad(x), "a scalar and a vector");
  EXPECT_ERROR(InputError, grad(x) * grad(y), "dot(a, b)");
  EXPECT_ERROR(InputError, det(grad(x)), "a matrix");
  EXPECT_ERROR(InputError, integral(x - at(x, 0, 0)), "Move it outside");
}

TEST(Structure, FindsSymmetryAndLinearity) {
  const auto structure_of = [](const ScalarProblem::Integrand& integrand) {
    const Form residual = residual_of(ScalarProblem(unit_square(1), integrand).problem.model());
    return std::pair{is_symmetric(residual), is_linear(residual)};
  };
  EXPECT_EQ(structure_of(poisson), std::pair(true, true));
  EXPECT_EQ(structure_of([](auto u, auto v) { return dot(p_flux(u, 3), grad(v)) - exp(u) * v; }),
            std::pair(true, false));
  EXPECT_EQ(structure_of([](auto u, auto v) { return poisson(u, v) + 1e-9 * grad(u)[0] * v; }),
            std::pair(false, true));
  EXPECT_EQ(structure_of([](auto u, auto v) { return (1 + u * u) * dot(grad(u), grad(v)); }),
            std::pair(false, false));
  // Both terms are far below rounding for arguments of order one.
  EXPECT_FALSE(
      structure_of([](auto u, auto v) { return (1 + exp(-6000 / u)) * poisson(u, v); }).first);
  EXPECT_FALSE(structure_of([](auto u, auto v) {
                 return poisson(u, v) + 1e-20 * x * grad(u)[0] * grad(v)[1];
               }).first);
  EXPECT_ERROR(InputError, structure_of([](auto u, auto v) { return -div(grad(u)) * v - v; }),
               "integrate by parts");
  EXPECT_ERROR(InputError, structure_of([](auto u, auto v) { return u * v * v; }), "linear");
  EXPECT_ERROR(InputError, structure_of([](auto u, auto v) { return u * v - 1; }), "test function");
}

TEST(Tape, ItsExponentialIsTheLibrarysToTwoUlps) {
  const SymbolicExpression formula = apply(Op::exp, {symbol(Role::geometry, position_x)});
  const Tape tape({&formula, 1});
  std::vector<Lanes> registers(tape.slot_count());
  const auto exp_of = [&](double x) {
    registers[tape.inputs()[0].slot].v = LaneVector{} + x;
    tape.run(registers.data(), 1);
    return registers[tape.output_slot(0)].v[2];
  };
  for (int i = -7080; i < 7090; ++i) EXPECT_NEAR(exp_of(i / 10.) / std::exp(i / 10.), 1, 4.5e-16);
  for (const double x : {0., -745., -800., 710., HUGE_VAL, -HUGE_VAL}) {
    EXPECT_EQ(exp_of(x), std::exp(x));
  }
  EXPECT_TRUE(std::isnan(exp_of(NAN)));
}

}  // namespace
}  // namespace pudwr::test
