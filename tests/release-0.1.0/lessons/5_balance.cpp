// How early Newton's method may stop before the goal notices.
#include <cstdio>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  Problem problem(Mesh::rectangle({0, 0}, {4, 4}, 4, 4));
  const Expression u = problem.add_field("u").unknown;
  problem.set_energy(integral(pow(norm(grad(u)), 6) / 6 - u));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("J", integral(u));

  std::puts("balance   steps on levels 2 to 4      eta_k      eta_h   J(u) + eta");
  for (const double balance : {0., 0.01, 10.}) {
    const Result result =
        solve(problem, {.max_levels = 4, .marking = Marking::uniform, .newton_balance = balance});
    int steps = 0;
    for (const Level& level : result.levels) steps += level.level > 1 ? level.newton_steps : 0;
    const Level& last = result.levels.back();
    std::printf("%7.2f %24d %10.6f %10.6f %12.6f\n", balance, steps, last.eta_k, last.eta_h,
                last.goals[0].value + last.eta);
  }
}
