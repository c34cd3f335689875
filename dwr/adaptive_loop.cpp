#include "dwr/adaptive_loop.hpp"

#include "dwr/tuned/settings.hpp"
#include "pudwr/marking.hpp"

namespace pudwr::detail {

// The paper's Algorithm 3. Steps 2 to 6 are solve_level, in level_solution.cpp.
void adapt(Computation& computation, const Options& options, const LevelObserver& observe) {
  const double fraction = options.marking == Marking::uniform ? 1 : Settings(options).fraction;
  const auto mark = options.marking == Marking::doerfler ? mark_doerfler : mark_fixed_rate;
  while (true) {
    const Level level = computation.solve_and_estimate();
    if (observe) observe(level, computation);
    if (level.ending != Ending::none) return;                      // step 9
    computation.refine(mark(computation.indicators(), fraction));  // steps 7 and 8
  }
}

}  // namespace pudwr::detail
