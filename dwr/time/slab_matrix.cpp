#include "dwr/time/slab_matrix.hpp"

#include <algorithm>

#include "dwr/time/decoupled_slab.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

Vector times_number(double factor, Vector vector) {
  for (double& entry : vector) entry *= factor;
  return vector;
}

}  // namespace

SlabMatrix::SlabMatrix(Integrator& integrator, const Form& residual, const Form& stored_form,
                       const SlabSpace& space)
    : space_(space),
      families_{
          Family({integrator, residual, *space.in_space()}),
          Family({integrator, residual, *space.in_space(), space.in_space()->component_count()}),
          Family({integrator, stored_form, *space.in_space()})},
      means_{CellMatrices(*space.in_space()), CellMatrices(*space.in_space())} {}

bool SlabMatrix::is_constant() const {
  return std::ranges::all_of(families_,
                             [](const Family& family) { return family.mean.is_constant(); });
}

void SlabMatrix::assemble(double step_length,
                          const std::function<Arguments(Kind, std::size_t)>& at) {
  length_ = step_length;
  has_means_ = has_means_ && is_constant();
  products_.clear();
  for (const Kind kind : {by_values, by_rates, stored}) {
    auto& [mean, builder, at_instants] = families_[kind];
    if (mean.parts().empty()) continue;
    const bool is_known = mean.is_constant() && !at_instants.empty();
    // What is stored is also taken at the step's end.
    at_instants.resize(mean.is_constant() ? 1 : space_.instants().size() - (kind == stored ? 0 : 1),
                       mean);
    for (std::size_t q = 0; q < at_instants.size() && !is_known; ++q) {
      at_instants[q].assemble(at(kind, q));
    }
    add_products(kind);
  }
}

void SlabMatrix::add_products(Kind kind) {
  const double factor = kind == by_values ? length_ : 1;
  if (families_[kind].mean.is_constant()) {  // then one product for each node is enough
    const Table columns = matrices_in_time(space_)[kind == by_values ? 0 : 1].transposed();
    for (int j = 0; j < columns.rows; ++j) {
      const auto first = columns.entries.begin() + j * columns.rows;
      products_.push_back(
          {kind, 0, times_number(factor, {first, first + columns.rows}), Vector(columns.rows)});
      products_.back().trial[j] = 1;
    }
    return;
  }
  for (std::size_t q = 0; q < families_[kind].at_instants.size(); ++q) {
    const Instant& instant = space_.instants()[q];
    products_.push_back({kind, q,
                         kind == stored ? space_.storage_terms()[q].test
                                        : times_number(factor * instant.weight, instant.values),
                         kind == by_rates ? instant.rates : instant.values});
  }
}

Vector SlabMatrix::times(ConstView x, bool transpose) const {
  const std::size_t size = space_.in_space()->free_count();
  const Vector zero(size);
  Vector y(x.size());
  for (const auto& [kind, instant, test, trial] : products_) {
    Vector there = zero;
    for (std::size_t j = 0; j < test.size(); ++j) {
      const double weight = (transpose ? test : trial)[j];
      if (weight != 0) add_scaled(there, -weight, x.subspan(j * size, size));
    }
    there = families_[kind].at_instants[instant].residual(zero, there, transpose);
    for (std::size_t j = 0; j < test.size(); ++j) {
      add_scaled(std::span(y).subspan(j * size, size), (transpose ? trial : test)[j], there);
    }
  }
  return y;
}

void SlabMatrix::visit_cells(Family& family, ConstView weights,
                             const std::function<void(Index, ConstView)>& use) const {
  if (family.at_instants.empty()) return;
  family.mean.set_to_sum(family.at_instants, weights);
  const Space& space = *space_.in_space();
  parallel_for(space.forest().cell_count(), [&](std::int64_t number) {
    const auto cell = static_cast<Index>(number);
    thread_local Vector entries;
    entries.resize(space.layout(cell).size() * space.layout(cell).size());
    family.builder.build(cell, entries.data());
    use(cell, entries);
  });
}

const std::array<CellMatrices, 2>& SlabMatrix::means() {
  if (has_means_) return means_;
  Vector weights;
  for (const Instant& instant : space_.instants()) weights.push_back(instant.weight);
  for (CellMatrices& mean : means_) mean.clear();
  for (const Kind kind : {by_values, by_rates, stored}) {
    visit_cells(families_[kind], families_[kind].mean.is_constant() ? Vector{1} : weights,
                [&](Index cell, ConstView entries) {
                  add_scaled(means_[kind == by_values ? 0 : 1].of(cell), 1, entries);
                });
  }
  has_means_ = true;
  return means_;
}

void SlabMatrix::write_whole(CellMatrices& whole) {
  whole.clear();
  for (const Product& product : products_) {
    Vector only(families_[product.kind].at_instants.size());
    only[product.instant] = 1;
    visit_cells(families_[product.kind], only, [&](Index cell, ConstView entries) {
      const std::size_t n = space_.in_space()->layout(cell).size();
      double* next = whole.of(cell).data();
      for (std::size_t row = 0; row < product.test.size() * n; ++row) {
        const double* from = &entries[row % n * n];
        for (const double trial : product.trial) {
          const double factor = product.test[row / n] * trial;
          for (std::size_t k = 0; k < n; ++k) *next++ += factor * from[k];
        }
      }
    });
  }
}

}  // namespace pudwr::detail
