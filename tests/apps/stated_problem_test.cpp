// pudwr solves the problem that is stated, or refuses it with the cause.
#include <numbers>

#include "pudwr/text.hpp"
#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

constexpr const char* one_cell = "[mesh]\nrectangle = 0, 0, 1, 1\n";
constexpr const char* constant_one =
    "[fields]\nu = scalar, test v\n[equation]\nresidual = integral(dot(grad(u), grad(v)) + u*v - "
    "v)\n";

Level answer_to(const std::string& text) {
  const app::ProblemFile file = parse(text, {.wants_digits = true});
  return solve(file.problem, file.options).levels.back();
}

void expect_exact(const std::string& text, double exact) {
  const Level level = answer_to(text);
  EXPECT_EQ(level.ending, Ending::accurate) << text;
  EXPECT_NEAR(level.goals[0].enriched, exact, level.goals[0].error_bar.value_or(0) + 1e-13) << text;
}

std::string measure_of_part(const std::string& mesh) {
  return mesh + "\n" + constant_one + "[goals]\nsize = integral(u, part)\n";
}

TEST(Conditions, SelectExactlyWhatTheySay) {
  const std::vector<std::pair<std::string, double>> parts{
      {"[regions]\npart = x < 0.999", 0.999},
      {"[regions]\npart = 0.3 < x < 0.300001", 1e-6},
      {"[regions]\npart = max(abs(x - 0.3), abs(y - 0.7)) < 0.001", 4e-6},
      {"[regions]\npart = x < 1 - 1e-9", 1},
      {"[regions]\npart = x + y < 0.7", 0.245},
      {"[regions]\npart = (x - 0.3)^2 + (y - 0.6)^2 < 1e-4", 1e-4 * std::numbers::pi},
      {"[boundaries]\npart = y < 1e-9 and x < 0.3", 0.3},
      {"[boundaries]\npart = y < 1e-9 and (x > 0.5 or 0.1 < x < 0.101)", 0.501},
      {"[boundaries]\npart = y < 1e-9 and x < 0.001", 0.001},
      {"[boundaries]\npart = x > 1e-6 and y < 0.999999", 2},
      {"[interfaces]\npart = abs(x - 0.2) < 1e-9", 1},
      {"[interfaces]\npart = abs(y - 0.2) < 1e-9 and 0.3 < x < 0.6", 0.3},
      {"cells = 2, 2\n[interfaces]\npart = abs(x - 0.5) < 0.05", 1},
      {"without = x > 0.3 and y < 0.1\n[regions]\npart = y < 0.2", 0.13}};
  for (const auto& [text, size] : parts) expect_exact(measure_of_part(one_cell + text), size);
}

TEST(Conditions, AreRefusedWhereTheMeshCannotFollowThem) {
  const std::string fan = one_cell + std::string("[regions]\npart = atan2(y - 0.5, x - 0.4) < 1");
  EXPECT_ERROR(InputError, parse(measure_of_part(fan) + "[dirichlet]\nu on part = 0"),
               "Draw the region");
  EXPECT_ERROR(InputError, parse(measure_of_part(fan) + "top = maximum(u, part)"),
               "Draw the region");
  EXPECT_ERROR(InputError,
               parse(changed(example, "2, 2", "2, 2\nwithout = atan2(y - 0.1, x - 0.1) < -3")),
               "my.ini:8:11: the mesh cannot follow the condition for 'without'");
  EXPECT_ERROR(InputError, parse(example + "[interfaces]\njoint = abs(x + y - 0.7) < 1e-9"),
               "cannot follow");
  Mesh mesh = Mesh::rectangle({0, 0}, {1, 1});
  mesh.name_region("opaque", [](Point p) { return p.x + p.y < 0.7; });
  EXPECT_ERROR(InputError, Problem{mesh}, "condition_of");
}

TEST(Shapes, KeepTheirDetailBesideHugeOnes) {
  const std::string stepped = "[shapes]\npart = polygon(0,0, 4,0, 4,2, 1,2, 1,2.1, 0,2.1)\n";
  for (const auto& [text, area] : std::vector<std::pair<std::string, double>>{
           {"[mesh]\ndomain = part - rectangle(3, -1e9, 1e9, 1e9)", 6.1},
           {"[mesh]\ndomain = part * rectangle(-1e12, -1e12, 3, 1e12)", 6.1},
           {"[mesh]\ndomain = part - polygon(-1e9 + 2, -1e9, 1e9, -1e9, 1e9 + 2, 1e9)", 6.1},
           {"far = disc(1e10, 0, 1e9)\n[mesh]\ndomain = part", 8.1}}) {
    expect_exact(measure_of_part(stepped + text), area);
  }
  expect_exact(measure_of_part("[shapes]\npart = rectangle(-2, -2, 4, 2)\n[mesh]\ndomain = part - "
                               "disc(0, 0, 1) - disc(2 - 1e-12, 0, 1)"),
               24 - 2 * std::numbers::pi);
}

TEST(Shapes, MayEachBeCutFromTheOneBeforeInAnyOrderOfTheEntries) {
  constexpr int count = 30;
  std::vector<std::string> entries{"s0 = rectangle(0, 0, 31, 2)\nhole = disc(0, 1, 0.25)\n"};
  for (int k = 1; k <= count; ++k) {
    const std::string number = std::to_string(k);
    entries.push_back(join(
        {"s", number, " = s", std::to_string(k - 1), " - moved(hole, ", number, ", 0)\n"}, ""));
  }
  for (int pass = 0; pass < 2; ++pass) {
    expect_exact(measure_of_part("[shapes]\npart = s30 + s30*s9\n" + join(entries, "") +
                                 "[mesh]\ndomain = part"),
                 62 - count * std::numbers::pi / 16);
    std::ranges::reverse(entries);
  }
}

TEST(Dirichlet, AnEntryThatIsOverriddenEntirelyIsRefused) {
  const auto with_first = [](const std::string& entry) {
    return changed(example, "u on boundary", entry + "\nu on boundary") + "[points]\npin = 0, 0.5";
  };
  EXPECT_ERROR(InputError, parse(with_first("u on left = 100")), "on 'left' has no effect");
  EXPECT_ERROR(InputError, parse(with_first("u on pin = 1")), "on 'pin' has no effect");
  EXPECT_NO_THROW(parse(with_first("u on left = 0")));
}

TEST(Dirichlet, ALaterTieHoldsOverEarlierData) {
  expect_exact(
      std::string(one_cell) +
          "[boundaries]\nends = abs(x - 0.5) > 0.499999\n[fields]\nu = scalar, test v\n"
          "U = number, test W\n[equation]\nresidual = integral(dot(grad(u), grad(v))) - 3*W\n"
          "[dirichlet]\nu on ends = 0\nu on right = U\n[goals]\nvoltage = U",
      3);
}

TEST(Points, ThatLieClearlyOutsideAreRefused) {
  const std::string short_plate = changed(example, "0, 0, 1, 1", "0, 0, 0.998, 1");
  EXPECT_ERROR(InputError, parse(changed(short_plate, "u(0.5,", "u(1,")), "outside the domain");
  EXPECT_ERROR(InputError, parse(short_plate + "[points]\npin = 1, 0"), "outside the domain");
  EXPECT_NO_THROW(
      parse(changed(changed(example, "0, 0, 1, 1", "0, 0, 2/3, 1"), "u(0.5,", "u(0.667,")));
}

TEST(SecondDerivatives, MayStabiliseButNotCarryTheEquation) {
  const auto with_term = [](const std::string& term) {
    return changed(example, "- 1e-1*v", "- 1e-1*v + " + term);
  };
  for (const char* term : {"div(grad(u))*div(grad(v))", "div(grad(u))*v", "div(grad(u))*grad(v)[0]",
                           "(1 + cell_size)*(div(grad(u)) + 1)*grad(v)[0]"}) {
    EXPECT_ERROR(InputError, parse(with_term(term)), "serve only to stabilise");
  }
  for (const char* term :
       {"cell_size^2*div(grad(u))*grad(v)[0]", "0.01*(div(flux(u)) + 0.1)*grad(v)[0]"}) {
    EXPECT_NO_THROW(parse(with_term(term))) << term;
  }
}

TEST(Interfaces, SeeAFieldOnARegionFromInside) {
  const std::string slab =
      "[shapes]\nA = rectangle(0, 0, 1, 1)\nB = rectangle(1, 0, 2, 1)\n[mesh]\ndomain = A + B\n"
      "[fields]\na = scalar, test v, on A\nb = scalar, test w, on B\n[equation]\nresidual = "
      "integral(dot(grad(a), grad(v)) + dot(grad(b), grad(w))) + integral((a - b)*(v - w), "
      "A.right)\n"
      "[dirichlet]\na on A.left = 3\nb on B.right = 0\n[goals]\n";
  expect_exact(slab + "value = integral(a, A.right)", 2);
  expect_exact(slab + "slope = integral(b*grad(a)[0], A.right)", -1);
  expect_exact(slab + "J = integral(grad(a)[0]*grad(b)[0], A.right)", 1);
}

TEST(Tables, AreRefusedWhollyOutsideTheirRowsAndWarnedOfPartly) {
  const std::string table = "[tables]\nq = [[0, 1], [1, 2]]\n";
  const std::string in_time =
      changed(example, "1e-1*v", "1e-1*v + dt(u)*v") + "[time]\nend = 2\n[goals]\n";
  const auto with_goal = [&](const std::string& text, const std::string& goal) {
    return text + "K = " + goal + "\n" + table;
  };
  const auto with_data = [&](const std::string& text, const std::string& value) {
    return changed(text, "boundary = 0", "left = " + value) + table;
  };
  for (const std::string& text : {with_data(example, "q(2*y)"), with_data(in_time, "q(t) - 1"),
                                  with_goal(example, "q(1e3*J) + q(J)"),
                                  with_goal(in_time, "time_integral(q(t)*u(0.5, 0.5))")}) {
    const app::ProblemFile file = parse(text, {.adapt = {{"digits", "2"}}});
    EXPECT_THAT(solve(file.problem, file.options).levels.back().warnings,
                ElementsAre(HasSubstr("'q' is read beyond its rows")))
        << text;
  }
  for (const std::string& text : {with_data(example, "q(273 + y)"), with_goal(example, "q(J - 1)"),
                                  changed(example, "k = 2", "k = q(300)") + table}) {
    EXPECT_ERROR(InputError, answer_to(text), "in the same units");
  }
  EXPECT_THAT(answer_to(changed(example, "k = 2", "k = if(u > 5, q(u - 5), 2)") + table).warnings,
              ElementsAre());
}

TEST(Saddles, AreLeftUnlessTheGuessAsksForThem) {
  const std::string wells =
      one_cell + std::string(
                     "[fields]\nu = scalar\n[equation]\nenergy = integral(dot(grad(u), "
                     "grad(u))/2 + 25*(u^2 - 1)^2/4)\n[goals]\nsize = integral(u^2)\n");
  expect_exact(wells, 1);
  const Level clamped = answer_to(wells + "[dirichlet]\nu on boundary = 0");
  EXPECT_FALSE(clamped.unstable);
  EXPECT_GT(clamped.goals[0].enriched, 0.05);
  EXPECT_TRUE(answer_to(wells + "[initial]\nu = 0").unstable);
}

}  // namespace
}  // namespace pudwr::test
