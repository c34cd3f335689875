#include "solver/linear/frontal.hpp"

#include <atomic>
#include <numeric>

#include "mesh/support/deadline.hpp"
#include "mesh/support/parallel.hpp"
#include "pudwr/timing.hpp"
#include "solver/linear/libraries.hpp"
#include "solver/linear/solvers.hpp"

namespace pudwr::detail {
namespace {

EliminationTree plan_elimination(const Space& space) {
  const Phase phase("ordering");
  return EliminationTree(space);
}

}  // namespace

FrontalFactorisation::FrontalFactorisation(const Space& space, bool may_be_definite)
    : tree_(plan_elimination(space)),
      is_definite_(may_be_definite),
      eliminations_(tree_.fronts.size()) {
  for (const Front& front : tree_.fronts) starts_.push_back(starts_.back() + front.size());
}

void FrontalFactorisation::sweep(bool upwards, const std::function<void(int)>& visit) const {
  for (std::size_t i = 0; i < tree_.stages.size(); ++i) {
    const auto& stage = tree_.stages[upwards ? i : tree_.stages.size() - 1 - i];
    parallel_for(std::ssize(stage), [&](std::int64_t task) {
      const auto [first, last] = stage[task];
      for (int k = first; k < last; ++k) {
        Deadline::poll();
        visit(upwards ? k : first + last - 1 - k);
      }
    });
  }
}

// The cells' rows become the front's columns, so it is the transpose that is factorised.
Buffer<double> FrontalFactorisation::assemble(const Front& front, const CellMatrices& matrix,
                                              std::vector<Buffer<double>>& remainders) const {
  const std::size_t size = front.size();
  Buffer<double> entries(size * size, 0.);
  for (const Index cell : front.cells) {
    const std::span places(&tree_.places_of_slots[matrix.space().first_slot(cell)],
                           matrix.space().layout(cell).size());
    const double* row = matrix.of(cell).data();
    for (std::size_t i = 0; i < places.size(); ++i, row += places.size()) {
      if (places[i] < 0) continue;
      double* column = &entries[places[i] * size];
      for (std::size_t j = 0; j < places.size(); ++j) {
        if (places[j] >= 0) column[places[j]] += row[j];
      }
    }
  }
  for (const int number : front.children) {
    const Front& child = tree_.fronts[number];
    const std::vector<int>& places = child.places_in_parent;
    const Buffer<double> remainder = std::move(remainders[number]);
    for (std::size_t j = 0; j < places.size(); ++j) {
      const double* from = &remainder[(child.pivot_count + j) * child.size() + child.pivot_count];
      double* column = &entries[places[j] * size];
      for (std::size_t i = is_definite_ ? j : 0; i < places.size(); ++i) {
        column[places[i]] += from[i];
      }
    }
  }
  return entries;
}

bool FrontalFactorisation::eliminate_all(const CellMatrices& matrix, std::vector<int>* negatives) {
  const Phase phase("frontal factorisation");
  const SerialBlas serial;
  std::vector<Buffer<double>> remainders(tree_.fronts.size());
  std::atomic<bool> has_failed = false;
  sweep(true, [&](int number) {
    const Front& front = tree_.fronts[number];
    if (has_failed || front.pivot_count == 0) return;
    Buffer<double>& entries = remainders[number] = assemble(front, matrix, remainders);
    const BlasTurn turn;
    if (negatives != nullptr && !is_definite_) {
      (*negatives)[number] =
          count_negative_eigenvalues(entries.data(), front.size(), front.pivot_count);
    }
    const auto eliminate = is_definite_ ? eliminate_by_cholesky : eliminate_by_lu;
    if (!eliminate(entries.data(), front.size(), front.pivot_count, eliminations_[number])) {
      has_failed = true;
    }
  });
  if (has_failed && std::exchange(is_definite_, false)) return eliminate_all(matrix, negatives);
  return !has_failed;
}

void FrontalFactorisation::factorise(const CellMatrices& matrix) {
  if (!eliminate_all(matrix, nullptr)) throw Breakdown("the Jacobian is singular");
}

// Sylvester's law of inertia: the eigenvalues of the pivots' blocks have the same signs.
int FrontalFactorisation::factorise_and_count(const CellMatrices& matrix) {
  std::vector<int> negatives(tree_.fronts.size());
  if (!eliminate_all(matrix, &negatives)) throw Breakdown("the Jacobian is singular");
  return std::reduce(negatives.begin(), negatives.end());
}

Vector FrontalFactorisation::substitute(ConstView b, bool transpose) const {
  const Phase phase("frontal substitution");
  Buffer<double> parts(starts_.back());
  const auto part_of = [&](int number) {
    return std::span(parts.data() + starts_[number], tree_.fronts[number].size());
  };
  sweep(true, [&](int number) {
    const Front& front = tree_.fronts[number];
    const std::span<double> part = part_of(number);
    for (int i = 0; i < front.size(); ++i) {
      part[i] = i < front.pivot_count ? b[front.unknowns[i]] : 0;
    }
    for (const int child : front.children) {
      const double* from = &part_of(child)[tree_.fronts[child].pivot_count - 1];
      for (const int place : tree_.fronts[child].places_in_parent) part[place] += *++from;
    }
    eliminations_[number].forward(part, front.pivot_count, !transpose);
  });
  Vector x(b.size());
  sweep(false, [&](int number) {
    const Front& front = tree_.fronts[number];
    const std::span<double> part = part_of(number);
    for (int i = front.pivot_count; i < front.size(); ++i) part[i] = x[front.unknowns[i]];
    eliminations_[number].backward(part, front.pivot_count, !transpose);
    for (int i = 0; i < front.pivot_count; ++i) x[front.unknowns[i]] = part[i];
  });
  return x;
}

}  // namespace pudwr::detail
