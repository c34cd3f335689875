#include <numbers>

#include "pudwr/drawing.hpp"
#include "tests/apps/example.hpp"
#include "tests/apps/program.hpp"

namespace pudwr::test {
namespace {

using ProfileSample = drawing::Profile::Sample;

std::vector<drawing::Profile> solved_profiles(const std::string& text) {
  const app::ProblemFile file = parse(text, {.wants_digits = true});
  Computation computation(file.problem, file.options);
  solve(computation);
  return drawing::profiles_of(computation);
}

std::vector<double> values_at_distance(const drawing::Profile& profile, double distance) {
  std::vector<double> values;
  for (const ProfileSample& sample : profile.samples) {
    if (std::abs(sample.distance - distance) < 1e-12) values.push_back(sample.values[0]);
  }
  return values;
}

testing::Matcher<double> is_about(double value) { return testing::DoubleNear(value, 1e-8); }

/// Two layers in series, with a flux of 1: u = x up to 1, and then 1 + (x - 1)/4.
const std::string two_layers = R"([definitions]
k = if(x < 1, 1, 4)
[mesh]
grid_x = 0, 1, 3
grid_y = 0, 0.5, 1
[regions]
metal = x > 1
[interfaces]
joint = abs(x - 1) < 1e-9
[fields]
u = scalar, test v
c = scalar, test w, on metal
[equation]
residual = integral(k*dot(grad(u), grad(v)) + (c - y)*w) - integral(v, right)
[dirichlet]
u on left = 0
[goals]
J = u(3, 0)
[outputs]
)";

TEST(Profiles, ShowAJumpAsTwoSamplesAndAKinkAsOne) {
  const auto profiles = solved_profiles(two_layers + R"(value = along(u, 0, 0.5, 3, 0.5)
slope = along(grad(u), 0, 0, 3, 0)
flux = along(k*grad(u)[0], 3, 1, 0, 0.1)
part = along(c, 0, 0.25, 3, 0.25))");
  EXPECT_THAT(values_at_distance(profiles[0], 1), ElementsAre(is_about(1)));
  EXPECT_THAT(values_at_distance(profiles[0], 3), ElementsAre(is_about(1.5)));
  EXPECT_THAT(profiles[1].components, ElementsAre("slope[0]", "slope[1]"));
  EXPECT_THAT(values_at_distance(profiles[1], 1), ElementsAre(is_about(1), is_about(0.25)));
  EXPECT_GT(profiles[2].samples.size(), 200U);
  for (const ProfileSample& sample : profiles[2].samples) {
    EXPECT_THAT(sample.values[0], is_about(1));
  }
  EXPECT_THAT(values_at_distance(profiles[3], 1), ElementsAre(testing::IsNan(), is_about(0.25)));
}

TEST(Profiles, OnATagMeanWhatItsIntegralDoes) {
  const auto profiles = solved_profiles(two_layers + R"(mean = along(grad(u)[0], joint)
inside = along(c, joint)
outflow = along(dot(grad(u), normal), left)
round = along(u, boundary))");
  EXPECT_THAT(values_at_distance(profiles[0], 0.5), ElementsAre(is_about(0.625)));
  for (const ProfileSample& sample : profiles[1].samples) {
    EXPECT_THAT(sample.values[0], is_about(sample.distance));
  }
  EXPECT_THAT(values_at_distance(profiles[2], 0), ElementsAre(is_about(-1)));
  EXPECT_EQ(profiles[2].samples[0].point.y, 0);
  // From (3, 0) counterclockwise, so (1, 1) is reached after a distance of 3.
  EXPECT_THAT(values_at_distance(profiles[3], 3), ElementsAre(is_about(1)));
  EXPECT_THAT(profiles[3].samples.back().distance, is_about(8));
}

TEST(Profiles, FollowCurvesAndLeaveGapsAtHoles) {
  const auto profiles = solved_profiles(R"([shapes]
outer = disc(0, 0, 2)
hole = disc(0, 0, 1)
[mesh]
domain = outer - hole
[fields]
u = scalar, test v
[equation]
residual = integral(dot(grad(u), grad(v)))
[dirichlet]
u on boundary = log(x^2 + y^2)
[goals]
J = integral(u)
[outputs]
across = along(u, -3, -0.4, 3, 0.7)
grazing = along(u, -1, 0.9999, 1.3, 0.9999)
rim = along(y, hole)
both = along(u, boundary))");
  for (const int i : {0, 1}) {
    int ends_of_gaps = 0;
    for (const auto& [distance, at, values] : profiles[i].samples) {
      const double r = std::hypot(at.x, at.y);
      const bool is_on_rim = std::min(std::abs(r - 1), std::abs(r - 2)) < 1e-11;
      ends_of_gaps += is_on_rim && std::isnan(values[0]) ? 1 : 0;
      if (!is_on_rim) {
        EXPECT_EQ(std::isnan(values[0]), r < 1 || r > 2) << r;
      }
      EXPECT_FALSE(std::abs(values[0] - 2 * std::log(r)) > 2e-3) << r;
    }
    EXPECT_EQ(ends_of_gaps, i == 0 ? 4 : 2);
  }
  const double start = std::atan2(profiles[2].samples[0].point.y, profiles[2].samples[0].point.x);
  for (const ProfileSample& sample : profiles[2].samples) {
    EXPECT_THAT(sample.values[0], is_about(std::sin(start + sample.distance)));
  }
  EXPECT_THAT(profiles[3].samples.back().distance, is_about(6 * std::numbers::pi));
  EXPECT_EQ(
      std::ranges::count_if(profiles[3].samples,
                            [](const ProfileSample& one) { return std::isnan(one.values[0]); }),
      1);
}

TEST(Profiles, ShowMultipliersAndOneSideOfAnInterface) {
  // The wall holds the end at 1 in place of 1.5, so it takes a third of the load.
  const std::string held = two_layers + R"(force = along(wall, right)
slope = along(side(dot(grad(u), normal), metal), joint)
lift = along(floor, 2, 0, 2, 1)
[constraints]
wall = u <= 1 on right
floor = c >= 0.5 on metal
[outputs]
)";
  const auto profiles = solved_profiles(held);
  EXPECT_NEAR(profiles[0].samples[9].values[0], 1. / 3, 1e-5);
  EXPECT_NEAR(profiles[1].samples[9].values[0], -1. / 6, 1e-5);
  for (const ProfileSample& sample : profiles[2].samples) {
    EXPECT_NEAR(sample.values[0], std::max(0., 0.5 - sample.distance), 1e-5);
  }
  EXPECT_ERROR(InputError, parse(held + "p = along(wall, top)"), "exists only on");
  EXPECT_ERROR(InputError, parse(held + "p = along(side(u, metal), 0, 0, 3, 1)"), "border");
}

TEST(Profiles, AreTakenAtTheFinalTime) {
  const std::string text =
      changed(changed(example, "1e-1*v", "v + dt(u)*v"), "u on boundary = 0", "");
  const auto profiles =
      solved_profiles(text + "[time]\nend = 2\n[outputs]\np = along((u + t)*1j, top)");
  EXPECT_THAT(profiles[0].components, ElementsAre("real(p)", "imag(p)", "abs(p)"));
  EXPECT_THAT(profiles[0].samples[7].values, ElementsAre(0, is_about(4), is_about(4)));
}

TEST(Profiles, MistakesAreExplained) {
  for (const auto& bad : {std::pair{"p = along(u, 0, 0, 1)", "along(e, x0, y0, x1, y1)"},
                          {"p = 2*along(u, top)", "the whole output"},
                          {"p = along(u, 1, 1, 1, 1)", "two different"},
                          {"p = along(u, 0, 2, 3, 2)", "does not pass through"},
                          {"p = along(u, tpo)", "did you mean 'top'"},
                          {"p = along(u, metal)", "is neither"},
                          {"p = along(v, top)", "a test function"},
                          {"p = along(normal, 0, 0, 1, 1)", "normal"},
                          {"\"../p\" = along(u, top)", "part of a file's name"}}) {
    EXPECT_ERROR(InputError, parse(two_layers + bad.first), bad.second);
  }
  const std::string own = two_layers + "p = along(u)\n[definitions]\nalong(a) = grad(a)[0]";
  EXPECT_THAT(parse(own).problem.profile_names(), ElementsAre());
}

TEST_F(Program, WritesEachProfileAndRemovesThoseOfAnEarlierRun) {
  folder.write("my.ini", two_layers + "s = along(u, -1, 0, 3, 0)");
  ASSERT_EQ(run("solve my.ini --out r"), 0) << err;
  EXPECT_THAT(file("r/profile-s.csv"), testing::StartsWith("s,x,y,s.value\n0,-1,0,\n"));
  EXPECT_THAT(file("r/report.html"), HasSubstr("From (-1, 0) to (3, 0)"));
  folder.write("my.ini", two_layers + "wärme = along(u, top)");
  ASSERT_EQ(run("solve my.ini --out r"), 0) << err;
  EXPECT_TRUE(exists("r/profile-wärme.csv"));
  EXPECT_FALSE(exists("r/profile-s.csv"));
  folder.write("r/profile-wärme.csv", "mine");
  EXPECT_EQ(run("solve my.ini --out r"), 2);
}

}  // namespace
}  // namespace pudwr::test
