#include "dwr/time/windows.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace pudwr::detail {

TimeWindow TimeWindow::remeshed(Forest next, const std::set<CellCut>& cuts) const {
  if (cuts.empty()) return {start, std::make_shared<Forest>(std::move(next)), stated};
  CutFormulation cut = stated->formulation.cut(next, cuts);
  return {start, cut.forest, std::make_shared<WindowProblem>(std::move(cut.formulation))};
}

void regularise(std::vector<TimeWindow>& windows, const Regularisation& regularisation) {
  std::map<std::shared_ptr<WindowProblem>, std::shared_ptr<WindowProblem>> renewed;
  for (TimeWindow& window : windows) {
    const Formulation& formulation = window.stated->formulation;
    if (formulation.regularisation == regularisation) continue;
    std::shared_ptr<WindowProblem>& problem = renewed[window.stated];
    if (!problem) {
      problem = std::make_shared<WindowProblem>(formulation.regularised(regularisation));
    }
    window.stated = problem;
  }
}

double work_of_step(const TimeWindow& window) {
  constexpr double work_of_a_node = 100;
  const int degree = window.stated->formulation.settings.enriched_degree;
  double work = 0;
  for (Index cell = 0; cell < window.forest->cell_count(); ++cell) {
    const auto [in_xi, in_eta] = window.forest->extra_degrees(cell);
    const double nodes = node_count_of({degree + in_xi, degree + in_eta});
    work += nodes * (nodes + work_of_a_node);
  }
  return work;
}

Windows::Windows(const InstantProblem& problem, std::vector<TimeWindow> list,
                 const std::vector<Step>& steps, Windows* coarser)
    : stated(problem), list_(std::move(list)), coarser_(coarser) {
  for (TimeWindow& window : list_) {
    const auto distance = [&](const Step& step) { return std::abs(step.start - window.start); };
    window.start = std::ranges::min(steps, {}, distance).start;
  }
}

std::size_t Windows::index_of(const Step& step) const {
  return std::ranges::upper_bound(list_, step.at(0.5), {}, &TimeWindow::start) - list_.begin() - 1;
}

std::shared_ptr<TimedProblem> Windows::problem_on(std::size_t window) {
  if (!current_ || current_->forest() != list_[window].forest) {
    auto& [formulation, problem] = *list_[window].stated;
    problem.take_event_weights(stated);
    current_ = std::make_shared<TimedProblem>(
        problem, list_[window].forest, formulation.quadrature(coarser_ != nullptr ? 1 : 0),
        list_[0].start, coarser_ != nullptr ? coarser_->problem_on(window).get() : nullptr);
  }
  return current_;
}

}  // namespace pudwr::detail
