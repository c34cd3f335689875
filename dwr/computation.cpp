#include "pudwr/computation.hpp"

#include <algorithm>

#include "dwr/level_solution.hpp"
#include "dwr/model.hpp"
#include "fem/form/tensor.hpp"
#include "fem/support/parallel.hpp"
#include "fem/support/timing.hpp"
#include "fem/vtu.hpp"
#include "pudwr/error.hpp"

namespace pudwr {

using namespace detail;

struct Computation::State {
  State(const Problem& problem, const Options& options)
      : settings(options),
        model(completed(problem.model(), options)),
        goals(model.goals, model.equation, *model.mesh),
        forest(std::make_shared<Forest>(model.mesh)) {}

  bool mesh_is_solved() const {
    return solution && solution->coarse.space->shared_forest() == forest;
  }

  Stopwatch watch;
  Settings settings;
  Model model;
  Goals goals;
  std::shared_ptr<const Forest> forest;
  std::unique_ptr<const LevelSolution> solution;
  std::vector<Level> levels;
};

Computation::Computation(const Problem& problem, const Options& options)
    : state_(std::make_unique<State>(problem, options)) {}
Computation::~Computation() = default;
Computation::Computation(Computation&&) noexcept = default;
Computation& Computation::operator=(Computation&&) noexcept = default;

Level Computation::solve_and_estimate() {
  State& s = *state_;
  if (s.mesh_is_solved()) return s.levels.back();
  const ThreadCount threads(s.settings.options.threads);
  try {
    Discretisation discretisation(s.model.equation, s.goals, s.forest, s.settings.gauss_points);
    auto next = std::make_unique<LevelSolution>(
        solve_level(discretisation, s.settings, s.solution.get(), s.levels));
    next->record.seconds = s.watch.seconds();
    s.levels.push_back(next->record);
    s.solution = std::move(next);
  } catch (const ComputationError& error) {
    throw ComputationError("level " + std::to_string(s.levels.size() + 1) + ": " + error.what());
  }
  return s.levels.back();
}

void Computation::refine(std::span<const std::size_t> marked) {
  if (!state_->mesh_is_solved()) throw InputError("call solve_and_estimate before each refine");
  if (!marked.empty() && std::ranges::max(marked) >= indicators().size()) {
    throw InputError("a marked cell does not exist");
  }
  const Phase phase("refinement");
  state_->forest = std::make_shared<Forest>(
      state_->forest->refined(std::vector<Index>(marked.begin(), marked.end())));
}

const std::vector<Level>& Computation::levels() const { return state_->levels; }

const LevelSolution& Computation::solution() const {
  if (!state_->solution) {
    throw InputError("no level is finished yet: call solve_and_estimate first");
  }
  return *state_->solution;
}

std::span<const double> Computation::indicators() const { return solution().indicators; }

std::vector<Cell> Computation::cells() const {
  const Forest& forest = solution().coarse.space->forest();
  std::vector<Cell> cells;
  for (const Leaf& leaf : forest.leaves()) {
    const auto [centre, d_xi, d_eta] = forest.map(leaf, {0.5, 0.5});
    cells.push_back({centre, std::max(length(d_xi + d_eta), length(d_xi - d_eta)), leaf.depth});
  }
  return cells;
}

double Computation::evaluate(const Expression& quantity) const {
  const Model& model = state_->model;
  const Approximation& enriched = solution().enriched;
  const Scalar& formula = scalar_of(quantity, "a quantity to evaluate");
  require_own_fields(model, formula);
  check_goal(formula, *model.mesh);
  const ThreadCount threads(state_->settings.options.threads);
  const Goals goal({{"to evaluate", formula}}, model.equation, *model.mesh);
  Discretisation discretisation(model.equation, goal, enriched.space->shared_forest(),
                                state_->settings.gauss_points);
  return goal.values(discretisation.functionals(*enriched.space, enriched.u)).front();
}

void Computation::write_vtu(const std::filesystem::path& file) const {
  const Approximation& coarse = solution().coarse;
  const Approximation& enriched = solution().enriched;
  std::vector<VtuField> fields;
  for (const FieldLayout& field : state_->model.equation.fields) {
    const auto add = [&](const char* suffix, const Approximation& in, const Vector& values) {
      fields.push_back({field.name + suffix, in.space.get(), values, field.first_component,
                        field.component_count});
    };
    add("", coarse, coarse.u);
    add(".enriched", enriched, enriched.u);
    add(".adjoint", coarse, coarse.z);
  }
  const ThreadCount threads(state_->settings.options.threads);
  detail::write_vtu(file, coarse.space->shared_forest(), state_->settings.enriched_degree, fields,
                    {{"indicator", indicators()}});
}

}  // namespace pudwr
