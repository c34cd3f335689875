// Runs the loop that the options ask for.
#include "dwr/adaptive_loop.hpp"

namespace pudwr {

Result solve(Computation& computation, const LevelObserver& observe) {
  const bool is_the_papers = !computation.options().digits && !computation.has_time();
  if (is_the_papers) detail::adapt(computation, computation.options(), observe);
  while (!is_the_papers) {
    const Level level = computation.solve_and_estimate();
    if (observe) observe(level, computation);
    if (level.ending != Ending::none) break;
    computation.refine();
  }
  return {computation.levels().back().ending == Ending::accurate, computation.levels()};
}

Result solve(const Problem& problem, const Options& options, const LevelObserver& observe) {
  Computation computation(problem, options);
  return solve(computation, observe);
}

}  // namespace pudwr
