#include "dwr/time/error_budget.hpp"

#include <algorithm>

#include "dwr/symbolic/localisation.hpp"

namespace pudwr::detail {
namespace {

/// A time window with enough steps is divided into subintervals whose errors are summed separately,
/// so that the refiner can decide whether each needs its own mesh.
constexpr std::size_t fewest_parts = 3;
constexpr std::size_t most_parts = 8;
constexpr std::size_t fewest_steps_in_part = 4;
/// The quadrature error is measured on about this many slabs of an undivided time window. In a
/// divided window it is measured on one slab of each subinterval.
constexpr std::size_t slabs_with_data_check = 6;

void keep_larger(Vector& kept, const Vector& other) {
  std::ranges::transform(kept, other, kept.begin(),
                         [](double a, double b) { return std::max(a, b); });
}

}  // namespace

ErrorBudget::ErrorBudget(const std::shared_ptr<const Forest>& forest, std::span<const Step> steps)
    : hats_(forest, {hat_component()}), step_count_(steps.size()) {
  const Index cells = forest->cell_count();
  const Part empty{
      {0, 0, {}, Vector(cells), std::vector<Smoothness>(cells), std::vector<Smoothness>(cells)},
      Vector(hats_.size()),
      Vector(cells, -1),
      Vector(cells),
      Vector(cells)};
  const std::size_t count = std::min(most_parts, steps.size() / fewest_steps_in_part);
  parts_.assign(count < fewest_parts ? 1 : count, empty);
  for (std::size_t n = 0; n < steps.size(); ++n) {
    SpaceErrors& part = parts_[part_of(n)].errors;
    if (part.steps++ == 0) part.start = steps[n].start;
  }
}

double ErrorBudget::sample_weight(std::size_t step) const {
  if (parts_.size() > 1) {
    const bool ends_part = part_of(step + 1) != part_of(step);
    return ends_part ? static_cast<double>(parts_[part_of(step)].errors.steps) : 0;
  }
  const std::size_t stride = step_count_ / slabs_with_data_check + 1;
  return (step_count_ - 1 - step) % stride == 0 ? static_cast<double>(stride) : 0;
}

void ErrorBudget::add_shares(std::size_t step, const Vector& by_vertex) {
  add_scaled(parts_[part_of(step)].by_vertex, 1, by_vertex);
}

void ErrorBudget::add_data(std::size_t step, const Vector& by_cell, double factor) {
  add_scaled(parts_[part_of(step)].errors.data, factor, by_cell);
}

void ErrorBudget::add_unweighted(std::size_t step, const Vector& by_cell,
                                 const std::vector<Smoothness>& primal) {
  Part& part = parts_[part_of(step)];
  keep_larger(part.unweighted, by_cell);
  part.note(by_cell, primal, primal);
}

void ErrorBudget::add_unweighted_to_sum(std::size_t step, const Vector& by_cell,
                                        const std::vector<Smoothness>& primal) {
  Part& part = parts_[part_of(step)];
  add_scaled(part.unweighted_sum, 1, by_cell);
  part.note(by_cell, primal, primal);
}

void ErrorBudget::note_smoothness(std::size_t step, const Vector& by_vertex,
                                  const std::vector<Smoothness>& primal,
                                  const std::vector<Smoothness>& adjoint) {
  parts_[part_of(step)].note(add_to_cells(hats_, by_vertex), primal, adjoint);
}

void ErrorBudget::Part::note(const Vector& shares, const std::vector<Smoothness>& primal,
                             const std::vector<Smoothness>& adjoint) {
  for (std::size_t cell = 0; cell < shares.size(); ++cell) {
    if (shares[cell] <= largest[cell]) continue;
    largest[cell] = shares[cell];
    errors.primal[cell] = primal[cell];
    errors.adjoint[cell] = adjoint[cell];
  }
}

WindowErrors ErrorBudget::errors() const {
  // The parts are added last to first, in the order of the backward sweep.
  Part whole = parts_.back();
  for (auto part = parts_.rbegin() + 1; part != parts_.rend(); ++part) {
    add_scaled(whole.by_vertex, 1, part->by_vertex);
    add_scaled(whole.errors.data, 1, part->errors.data);
    keep_larger(whole.unweighted, part->unweighted);
    add_scaled(whole.unweighted_sum, 1, part->unweighted_sum);
    whole.note(part->largest, part->errors.primal, part->errors.adjoint);
  }
  const auto finished = [&](Part part) {
    keep_larger(part.unweighted, part.unweighted_sum);
    part.errors.indicators = add_to_cells(hats_, part.by_vertex, part.unweighted);
    return part.errors;
  };
  whole.errors.start = parts_[0].errors.start;
  whole.errors.steps = step_count_;
  WindowErrors errors{finished(whole), {}, layers};
  for (std::size_t i = 0; i < parts_.size() && parts_.size() > 1; ++i) {
    errors.parts.push_back(finished(parts_[i]));
  }
  return errors;
}

}  // namespace pudwr::detail
