#include "dwr/adaptive_loop.hpp"

#include <cmath>

#include "dwr/settings.hpp"
#include "pudwr/marking.hpp"

namespace pudwr {
namespace detail {

bool meets_tolerance(const Level& level, const Options& options) {
  if (options.tolerance == 0) return false;
  if (options.stop == Stop::paper) return std::abs(level.eta_h) <= options.tolerance;
  return level.error_bound && *level.error_bound <= options.tolerance;
}

// The paper's Algorithm 3. Steps 2 to 6 are solve_level, in level_solution.cpp.
bool adapt(Computation& computation, const Options& options, const LevelObserver& observe) {
  const double fraction = options.marking == Marking::uniform ? 1 : Settings(options).fraction;
  const auto mark = options.marking == Marking::doerfler ? mark_doerfler : mark_fixed_rate;
  while (true) {
    const Level level = computation.solve_and_estimate();
    if (observe) observe(level, computation);
    if (meets_tolerance(level, options)) return true;  // step 9
    if (static_cast<double>(level.dofs) >= options.max_dofs || level.level >= options.max_levels) {
      return false;
    }
    computation.refine(mark(computation.indicators(), fraction));  // steps 7 and 8
  }
}

}  // namespace detail

Result solve(const Problem& problem, const Options& options, const LevelObserver& observe) {
  Computation computation(problem, options);
  const bool tolerance_met = detail::adapt(computation, options, observe);
  return {tolerance_met, computation.levels()};
}

}  // namespace pudwr
