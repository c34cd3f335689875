#include "solver/linear/frontal.hpp"

#include <atomic>
#include <numeric>

#include "mesh/platform/blas_threads.hpp"
#include "mesh/support/budget.hpp"
#include "mesh/support/parallel.hpp"
#include "pudwr/timing.hpp"
#include "solver/linear/dense.hpp"
#include "solver/linear/flush_to_zero.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {
namespace {

/// Copies the Schur complement out of an eliminated front, column by column, so that the front can
/// be freed while it waits for its parent. With `is_lower`, only the lower triangle is copied.
template <class Number>
Buffer<Number> schur_complement_of(const Front& front, const Buffer<Number>& entries,
                                   bool is_lower) {
  const std::size_t size = front.size();
  const std::size_t rest = size - front.pivot_count;
  Buffer<Number> complement(is_lower ? rest * (rest + 1) / 2 : rest * rest);
  Number* next = complement.data();
  for (std::size_t j = front.pivot_count; j < size; ++j) {
    const Number* column = &entries[j * size];
    next = std::copy(column + (is_lower ? j : front.pivot_count), column + size, next);
  }
  return complement;
}

}  // namespace

std::shared_ptr<const EliminationTree> plan_elimination(const Space& space) {
  const Phase phase("ordering");
  return std::make_shared<EliminationTree>(space);
}

template <class Number>
Frontal<Number>::Frontal(std::shared_ptr<const EliminationTree> tree, bool may_be_definite)
    : tree_(std::move(tree)), is_definite_(may_be_definite), eliminations_(tree_->fronts.size()) {
  for (const Front& front : tree_->fronts) starts_.push_back(starts_.back() + front.size());
}

template <class Number>
void Frontal<Number>::sweep(bool upwards, const std::function<void(int)>& visit) const {
  for (std::size_t i = 0; i < tree_->stages.size(); ++i) {
    const auto& stage = tree_->stages[upwards ? i : tree_->stages.size() - 1 - i];
    parallel_for(std::ssize(stage), [&](std::int64_t task) {
      const auto [first, last] = stage[task];
      for (int k = first; k < last; ++k) {
        Budget::poll();
        visit(upwards ? k : first + last - 1 - k);
      }
    });
  }
}

// Cell matrices are row-major and fronts are column-major, so the transposed matrix is factorised.
template <class Number>
Buffer<Number> Frontal<Number>::assemble(const Front& front, const Cells& cells,
                                         std::vector<Buffer<Number>>& remainders) const {
  const std::size_t size = front.size();
  Buffer<Number> entries(size * size);
  // Cholesky's method reads only the lower triangle.
  const auto first_row = [&](int column) { return is_definite_ ? column : 0; };
  for (int j = 0; j < front.size(); ++j) {
    std::fill(&entries[j * size + first_row(j)], &entries[j * size] + size, Number());
  }
  for (const Index cell : front.cells) {
    const std::span<const int> places = tree_->places_of(cell);
    thread_local Buffer<Number> room;
    room.resize(std::max(room.size(), places.size() * places.size()));
    const Number* row = cells(cell, room.data());
    for (std::size_t i = 0; i < places.size(); ++i, row += places.size()) {
      if (places[i] < 0) continue;
      Number* column = &entries[places[i] * size];
      const int first = first_row(places[i]);
      for (std::size_t j = 0; j < places.size(); ++j) {
        if (places[j] >= first) column[places[j]] += row[j];
      }
    }
  }
  for (const int number : front.children) {
    const Front& child = tree_->fronts[number];
    const std::vector<int>& places = child.places_in_parent;
    const Buffer<Number> remainder = std::move(remainders[number]);
    const Number* next = remainder.data();
    for (int j = 0; j < std::ssize(places); ++j) {
      Number* column = &entries[places[j] * size];
      for (const int place : std::span(places).subspan(first_row(j))) column[place] += *next++;
    }
  }
  return entries;
}

template <class Number>
bool Frontal<Number>::eliminate_all(const Cells& cells, std::vector<int>* negatives) {
  const Phase phase("frontal factorisation");
  const SerialBlas serial;
  std::vector<Buffer<Number>> remainders(tree_->fronts.size());
  std::atomic<bool> has_failed = false;
  sweep(true, [&](int number) {
    const Front& front = tree_->fronts[number];
    if (has_failed || front.pivot_count == 0) return;
    const FlushToZero<Number> flush;
    Buffer<Number> entries = assemble(front, cells, remainders);
    const BlasTurn turn;
    if constexpr (std::is_same_v<Number, double>) {
      if (negatives != nullptr && !is_definite_) {
        (*negatives)[number] =
            count_negative_eigenvalues(entries.data(), front.size(), front.pivot_count);
      }
    }
    const auto eliminate =
        is_definite_ ? &Elimination<Number>::by_cholesky : &Elimination<Number>::by_lu;
    if (!(eliminations_[number].*eliminate)({entries.data(), front.size()}, front.pivot_count)) {
      has_failed = true;
    }
    remainders[number] = schur_complement_of(front, entries, is_definite_);
  });
  if (has_failed && std::exchange(is_definite_, false)) {
    std::ranges::fill(eliminations_, Elimination<Number>());
    remainders.clear();
    return eliminate_all(cells, negatives);
  }
  return !has_failed;
}

template <class Number>
void Frontal<Number>::factorise(const Cells& cells) {
  if (!eliminate_all(cells, nullptr)) throw Breakdown("the Jacobian is singular");
}

// By Sylvester's law of inertia, the pivot blocks have as many negative eigenvalues as the matrix.
template <class Number>
int Frontal<Number>::factorise_and_count(const Cells& cells) {
  std::vector<int> negatives(tree_->fronts.size());
  if (!eliminate_all(cells, &negatives)) throw Breakdown("the Jacobian is singular");
  return std::reduce(negatives.begin(), negatives.end());
}

template <class Number>
auto Frontal<Number>::substitute(std::span<const Wide<Number>> b, bool transpose) const -> Values {
  const Phase phase("frontal substitution");
  Buffer<Wide<Number>> parts(starts_.back());
  const auto part_of = [&](int number) {
    return std::span(parts.data() + starts_[number], tree_->fronts[number].size());
  };
  sweep(true, [&](int number) {
    const Front& front = tree_->fronts[number];
    const std::span<Wide<Number>> part = part_of(number);
    for (int i = 0; i < front.size(); ++i) {
      part[i] = i < front.pivot_count ? b[front.unknowns[i]] : 0;
    }
    for (const int child : front.children) {
      const Wide<Number>* from = &part_of(child)[tree_->fronts[child].pivot_count - 1];
      for (const int place : tree_->fronts[child].places_in_parent) part[place] += *++from;
    }
    eliminations_[number].forward(part, front.pivot_count, !transpose);
  });
  Values x(b.size());
  sweep(false, [&](int number) {
    const Front& front = tree_->fronts[number];
    const std::span<Wide<Number>> part = part_of(number);
    for (int i = front.pivot_count; i < front.size(); ++i) part[i] = x[front.unknowns[i]];
    eliminations_[number].backward(part, front.pivot_count, !transpose);
    for (int i = 0; i < front.pivot_count; ++i) x[front.unknowns[i]] = part[i];
  });
  return x;
}

template class Frontal<float>;
template class Frontal<double>;
template class Frontal<std::complex<double>>;

}  // namespace pudwr::detail
