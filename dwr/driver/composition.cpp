#include "dwr/driver/composition.hpp"

#include "dwr/analysis/alignment.hpp"
#include "dwr/checks/checks.hpp"
#include "dwr/refinement/hp_refiner.hpp"
#include "dwr/refinement/transient_refiner.hpp"
#include "dwr/stationary/modal_solver.hpp"
#include "dwr/time/marching_solver.hpp"
#include "fem/curves/following.hpp"
#include "fem/data/thinning.hpp"
#include "fem/statement/eigenvalue.hpp"
#include "fem/statement/inequalities.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Non-smooth data are integrated to `digits_of_data` digits in a run with a tolerance, and
/// otherwise to `spare_digits` more digits than the user asks for.
constexpr double digits_of_data = 8;
constexpr double spare_digits = 3;
/// Dropping rows from a lookup table may change its values by this fraction of the relative error
/// that the requested digits allow.
constexpr double share_for_tables = 0.01;

Formulation formulation_for_digits(Statement statement, const Options& options, int digits) {
  for (Goal& goal : statement.goals) goal.weight = 1;
  const double deviation =
      options.guaranteed ? 0 : thin_tables(statement, share_for_tables * std::pow(10., -digits));
  if (!options.guaranteed) statement = with_curves_followed(statement);
  const std::size_t given_cells = statement.mesh->cells.size();
  statement.mesh = aligned_mesh(statement);
  const Model model = model_for_digits(statement);
  // The starting options depend on how fine the mesh is. Pairing triangles into quadrilaterals
  // lowers the count of cells without making the mesh much coarser, so the larger count is used.
  const auto cells = static_cast<Index>(std::max(model.mesh->cells.size(), given_cells)
                                        << 2 * model.mesh->initial_refinements);
  return {statement, model, Settings(starting_options(options, model.equation, cells)),
          DataFitter(std::min(15., digits + spare_digits)), deviation};
}

}  // namespace

Formulation formulation_of(const Problem& problem, const Options& options) {
  const Settings settings(options);
  Statement statement = problem.model();
  impose_constraints(statement);
  if (options.digits) return formulation_for_digits(statement, options, *options.digits);
  for (const StatedField& stated : statement.fields) {
    if (!stated.layout.one_degree_lower || options.degree >= 2) continue;
    throw InputError(quote(stated.layout.name) +
                     " is one degree lower, so the degree must be at least 2");
  }
  return {statement, completed(statement), settings, DataFitter(digits_of_data)};
}

std::unique_ptr<AdaptiveLoop> compose_loop(const Formulation& formulation,
                                           const GuessOn& guess_on) {
  const bool wants_digits = formulation.options().digits.has_value();
  const StoppingCriterion criterion = wants_digits ? digits_criterion : tolerance_criterion;
  if (formulation.model.interval) {
    const TransientGrid grid = first_transient_grid(formulation);
    return std::make_unique<ComposedLoop<TransientLevel>>(
        grid, std::make_unique<MarchingSolver>(formulation), transient_checks,
        std::make_unique<TransientRefiner>(grid), criterion);
  }
  StationaryGrid grid = first_stationary_grid(formulation);
  if (guess_on) grid.guess = guess_on(grid.forest);
  std::unique_ptr<Refiner<StationaryLevel>> refiner = std::make_unique<MarkingRefiner>();
  if (wants_digits) refiner = std::make_unique<HpRefiner>(formulation);
  if (!mode_numbers(formulation.statement).empty()) {
    return std::make_unique<ComposedLoop<StationaryLevel>>(
        grid, std::make_unique<ModalSolver>(formulation), std::vector{&check_each_mode},
        std::move(refiner), criterion);
  }
  return std::make_unique<ComposedLoop<StationaryLevel>>(
      grid, std::make_unique<StationarySolver>(formulation.options()), stationary_checks,
      std::move(refiner), criterion);
}

}  // namespace pudwr::detail
