#include "dwr/time/windows.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {

Windows::Windows(const InstantProblem& problem, std::vector<TimeWindow> list,
                 const std::vector<Step>& steps, Quadrature quadrature, Windows* coarser)
    : stated(problem),
      list_(std::move(list)),
      quadrature_(std::move(quadrature)),
      coarser_(coarser) {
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
    current_ = std::make_shared<TimedProblem>(
        stated, list_[window].forest, quadrature_, list_[0].start,
        coarser_ != nullptr ? coarser_->problem_on(window).get() : nullptr);
  }
  return current_;
}

}  // namespace pudwr::detail
