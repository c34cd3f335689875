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
    : space_(space), means_{CellMatrices(*space.in_space()), CellMatrices(*space.in_space())} {
  const Space& in_space = *space.in_space();
  for (const Kind kind : {by_values, by_rates, stored}) {
    for (const auto terms : {PointwiseMatrix::Terms::constant, PointwiseMatrix::Terms::varying}) {
      PointwiseMatrix matrix(integrator, kind == stored ? stored_form : residual, in_space,
                             kind == by_rates ? in_space.component_count() : 0, terms);
      if (!matrix.parts().empty()) families_.emplace_back(kind, std::move(matrix));
    }
  }
}

bool SlabMatrix::is_constant() const {
  return std::ranges::all_of(families_,
                             [](const Family& family) { return family.mean.is_constant(); });
}

bool SlabMatrix::has_constant_rates() const {
  return std::ranges::all_of(families_, [](const Family& family) {
    return family.kind != by_rates || family.mean.is_constant();
  });
}

void SlabMatrix::assemble(double step_length,
                          const std::function<Arguments(Kind, std::size_t)>& at) {
  length_ = step_length;
  has_means_ = has_means_ && is_constant();
  for (Family& family : families_) {
    auto& [kind, mean, builder, at_instants, products] = family;
    const bool is_known = mean.is_constant() && !at_instants.empty();
    // The storage term is also evaluated at the step's end.
    at_instants.resize(mean.is_constant() ? 1 : space_.instants().size() - (kind == stored ? 0 : 1),
                       mean);
    for (std::size_t q = 0; q < at_instants.size() && !is_known; ++q) {
      at_instants[q].assemble(at(kind, q));
    }
    set_products(family);
  }
}

void SlabMatrix::set_products(Family& family) const {
  auto& [kind, mean, builder, at_instants, products] = family;
  const double factor = kind == by_values ? length_ : 1;
  products.clear();
  if (mean.is_constant()) {  // one product per time node is enough
    const DenseMatrix columns = matrices_in_time(space_)[kind == by_values ? 0 : 1].transposed();
    for (int j = 0; j < columns.rows; ++j) {
      const auto first = columns.entries.begin() + j * columns.rows;
      products.push_back({at_instants.data(), times_number(factor, {first, first + columns.rows}),
                          Vector(columns.rows)});
      products.back().trial[j] = 1;
    }
    return;
  }
  for (std::size_t q = 0; q < at_instants.size(); ++q) {
    const Instant& instant = space_.instants()[q];
    products.push_back({&at_instants[q],
                        kind == stored ? space_.storage_terms()[q].test
                                       : times_number(factor * instant.weight, instant.values),
                        kind == by_rates ? instant.rates : instant.values});
  }
}

Vector SlabMatrix::times(ConstView x, bool transpose, const MeanCoefficients* less) const {
  Vector y(x.size());
  for (std::size_t f = 0; f < families_.size(); ++f) {
    const Family& family = families_[f];
    if (less != nullptr && family.mean.is_constant()) continue;
    family.mean.add_products(family.products, less != nullptr ? &(*less)[f] : nullptr, x, transpose,
                             y);
  }
  return y;
}

void SlabMatrix::visit_cells(Family& family, ConstView weights,
                             const std::function<void(Index, ConstView)>& use) const {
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
  for (Family& family : families_) {
    visit_cells(family, family.mean.is_constant() ? Vector{1} : weights,
                [&](Index cell, ConstView entries) {
                  add_scaled(means_[family.kind == by_values ? 0 : 1].of(cell), 1, entries);
                });
  }
  has_means_ = true;
  return means_;
}

SlabMatrix::MeanCoefficients SlabMatrix::mean_coefficients() const {
  MeanCoefficients all;
  for (const Family& family : families_) {
    all.push_back(family.mean.is_constant() ? PointwiseMatrix::Coefficients()
                                            : family.mean.coefficients());
  }
  return all;
}

void SlabMatrix::write_whole(CellMatrices& whole) {
  whole.clear();
  has_means_ = has_means_ && is_constant();
  for (Family& family : families_) {
    for (const PointwiseMatrix::Product& product : family.products) {
      Vector only(family.at_instants.size());
      only[product.matrix - family.at_instants.data()] = 1;
      visit_cells(family, only, [&](Index cell, ConstView entries) {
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
}

}  // namespace pudwr::detail
