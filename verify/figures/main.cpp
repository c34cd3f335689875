// The paper's table and figures from our own runs. Usage: pudwr_paper FOLDER [MAX_DOFS]
#include <iostream>

#include "apps/output/columns.hpp"
#include "apps/output/numbers.hpp"
#include "apps/report/figures.hpp"
#include "pudwr/text.hpp"
#include "verify/support/runs.hpp"

namespace pudwr::verify {
namespace {

using app::fixed;
using app::scientific;
using pudwr::replace_file;

/// Our levels are interpolated to the paper's numbers of unknowns.
std::string table_beside_the_papers(const Levels& levels) {
  std::string table =
      "| unknowns | I_eff | paper | I_eff_gamma | paper | abs(eta) | paper | abs(eta_h) | paper | "
      "error | paper |\n|";
  for (int column = 0; column < 11; ++column) table += "--:|";
  for (const PaperRow& row : papers_table) {
    if (row.dofs > static_cast<double>(levels.back().dofs)) break;
    const auto ours = [&](const Quantity& quantity) { return at_dofs(levels, row.dofs, quantity); };
    table += "\n| " +
             join({fixed(row.dofs, 0), fixed(ours(effectivity_of), 3), fixed(row.I_eff, 3),
                   fixed(ours([](const Level& l) { return l.I_eff_gamma.value_or(NAN); }), 3),
                   fixed(row.I_eff_gamma, 3), scientific(ours(&Level::eta)), scientific(row.eta),
                   scientific(ours(&Level::eta_h)), scientific(row.eta_h),
                   scientific(ours(error_of)), scientific(row.error)},
                  " | ") +
             " |";
  }
  return table + "\n";
}

/// For a mesh of squares in a square.
std::string mesh_svg(const std::string& problem, double dofs) {
  const app::ProblemFile file = app::load_problem(problem);
  std::vector<Cell> cells;
  solve(file.problem, {.tolerance = 0, .max_dofs = dofs},
        [&](const Level&, const Computation& computation) { cells = computation.cells(); });
  const auto half_side = [](const Cell& cell) { return cell.diameter / std::sqrt(8.); };
  const double low = cells.front().centre.x - half_side(cells.front());
  const double high = cells.back().centre.x + half_side(cells.back());
  const auto units = [&](double length) { return fixed(10240 * length / (high - low), 0); };
  std::string path;
  for (const Cell& cell : cells) {
    const std::string side = units(2 * half_side(cell));
    path += "M" + units(cell.centre.x - half_side(cell) - low) + " " +
            units(high - cell.centre.y - half_side(cell));
    path.append("h").append(side).append("v").append(side).append("h-").append(side).append("z");
  }
  return "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-20 -20 10280 10280'><path fill='white' "
         "stroke='#0b3d78' stroke-width='7' d='" +
         path + "'/></svg>\n";
}

void draw_example(const std::filesystem::path& folder, const std::string& problem, double dofs) {
  std::cout << "Solving " << problem << " to " << dofs << " unknowns, adaptive and uniform"
            << std::endl;
  const Levels& adaptive = run_to(problem, dofs);
  const Levels& uniform = run_to(problem, dofs / 2, "uniform");
  const auto save = [&](const std::string& name, const std::string& contents) {
    replace_file(folder / (problem + "_" + name), contents);
  };
  const app::Plot errors{problem + ": error and estimate",
                         {app::series_of("error, adaptive", adaptive, &Level::error),
                          app::series_of("|η|, adaptive", adaptive, &Level::eta),
                          app::series_of("error, uniform", uniform, &Level::error),
                          app::series_of("|η|, uniform", uniform, &Level::eta)},
                         true,
                         1};
  save("errors.svg", to_svg(errors));
  save("mesh.svg", mesh_svg(problem, 6000));
  for (const auto& [name, levels] :
       {std::pair{std::string("adaptive"), &adaptive}, {"uniform", &uniform}}) {
    save(name + ".csv", app::levels_csv(*levels));
    save(name + "_parts.svg", to_svg(app::estimator_figure(*levels, 1)));
    save(name + "_effectivity.svg", to_svg(app::effectivity_figure(*levels)));
    save(name + "_goals.svg", to_svg(app::goal_error_figure(*levels, 1)));
  }
}

/// Four ways to spend unknowns on the L-shape, each with the error of its enriched value.
void draw_strategies(const std::filesystem::path& folder, double dofs) {
  const Problem problem = app::load_problem("lshape").problem;
  const auto errors = [&](const std::string& label, const Options& options) {
    app::Series series{label};
    for (const Level& level : solve(problem, options).levels) {
      constexpr double volume = 0.21407580268653;
      series.points.push_back(
          {static_cast<double>(level.enriched_dofs), std::abs(level.goals[0].enriched - volume)});
    }
    return series;
  };
  const app::Plot plot{
      "lshape: error of the answer",
      {errors("Q2, uniform", {.tolerance = 0, .max_dofs = dofs / 4, .marking = Marking::uniform}),
       errors("Q2, adaptive", {.tolerance = 0, .max_dofs = dofs / 2}),
       errors("Q4, adaptive", {.tolerance = 0, .max_dofs = dofs, .degree = 3}),
       errors("hp", {.max_dofs = dofs, .digits = 12})}};
  replace_file(folder / "lshape_strategies.svg", to_svg(plot));
}

}  // namespace
}  // namespace pudwr::verify

int main(int argc, char** argv) try {
  using namespace pudwr::verify;
  const std::filesystem::path folder = argc > 1 ? argv[1] : "results/paper";
  const double dofs = argc > 2 ? std::stod(argv[2]) : papers_table.back().dofs;
  std::filesystem::create_directories(folder);
  draw_example(folder, "singular", dofs);
  draw_example(folder, "cheese", std::min(dofs, 1.5e5));
  draw_strategies(folder, std::min(dofs, 3e4));
  const std::string table = table_beside_the_papers(run_to("singular", dofs));
  replace_file(folder / "table.md", table);
  std::cout << "\n" << table << "\nThe table and the figures are in " << folder.string() << "\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << "\n";
  return 1;
}
