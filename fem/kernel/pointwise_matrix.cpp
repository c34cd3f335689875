#include "fem/kernel/pointwise_matrix.hpp"

#include <algorithm>

#include "fem/form/structure.hpp"
#include "fem/kernel/cell_matrices.hpp"
#include "mesh/support/parallel.hpp"
#include "mesh/support/strip.hpp"

namespace pudwr::detail {
namespace {

PUDWR_VECTORISED void add_pointwise(const Lanes* __restrict a, const Lanes* __restrict b, int count,
                                    bool is_first, Lanes* __restrict sum) {
  for (int i = 0; i < count; ++i) {
    sum[i].v = is_first ? a[i].v * b[i].v : sum[i].v + a[i].v * b[i].v;
  }
}

PUDWR_VECTORISED void add_multiple(double factor, const Lanes* __restrict a, int count,
                                   Lanes* __restrict sum) {
  for (int i = 0; i < count; ++i) sum[i].v += factor * a[i].v;
}

std::vector<std::pair<int, PointBasis>> bases_of(const PointwiseMatrix::Part& part,
                                                 const Patch::Group& group, const Layout& layout,
                                                 int PointwiseMatrix::Term::*side) {
  std::map<int, std::vector<PointBasis::Place>> places;
  for (int s = 0; s < std::ssize(part.symbols); ++s) {
    if (std::ranges::count(part.terms, s, side) == 0) continue;
    places[part.symbols[s].component].push_back(
        {part.symbols[s].derivative, s * padded_to_lines(group.point_count())});
  }
  std::vector<std::pair<int, PointBasis>> bases;
  for (const auto& [c, wanted] : places) {
    bases.emplace_back(c, PointBasis(group.points, layout.degrees[c], wanted));
  }
  return bases;
}

/// Multiplies by the cell matrices of one batch without forming them: evaluates at the quadrature
/// points, multiplies by the coefficients, and integrates against the basis.
class BatchProduct {
 public:
  BatchProduct(const PointwiseMatrix::Part& part, int group, const Layout& layout, bool transpose)
      : part_(part),
        from_bases_(part.bases[group][transpose ? 1 : 0]),
        to_bases_(part.bases[group][transpose ? 0 : 1]),
        layout_(layout),
        points_(part.kernel.patch().groups()[group].point_count()),
        from_(transpose ? &PointwiseMatrix::Term::test : &PointwiseMatrix::Term::trial),
        to_(transpose ? &PointwiseMatrix::Term::trial : &PointwiseMatrix::Term::test) {}

  std::size_t scratch_size() const {
    return 1 + 2 * part_.symbols.size() * padded_to_lines(points_);
  }

  /// Replaces the values in `nodes` by their product with the cell matrices.
  void apply(const Lanes* factors, Lanes* nodes, Lanes* scratch) const {
    const int stride = padded_to_lines(points_);
    Lanes* given = first_cache_line(scratch);
    Lanes* sums = given + part_.symbols.size() * stride;
    for (const auto& [c, basis] : from_bases_) {
      basis.evaluate(nodes + layout_.first_nodes[c], given);
    }
    for (int s = 0; s < std::ssize(part_.symbols); ++s) {
      bool is_first = true;
      for (const PointwiseMatrix::Term& term : part_.terms) {
        if (term.*to_ != s) continue;
        add_pointwise(factors + term.factor * points_, given + term.*from_ * stride, points_,
                      std::exchange(is_first, false), sums + s * stride);
      }
    }
    std::fill_n(nodes, layout_.size(), Lanes{});
    for (const auto& [c, basis] : to_bases_) basis.integrate(sums, nodes + layout_.first_nodes[c]);
  }

 private:
  const PointwiseMatrix::Part& part_;
  const std::vector<std::pair<int, PointBasis>>& from_bases_;
  const std::vector<std::pair<int, PointBasis>>& to_bases_;
  const Layout& layout_;
  int points_;
  int PointwiseMatrix::Term::*from_;
  int PointwiseMatrix::Term::*to_;
};

}  // namespace

PointwiseMatrix::PointwiseMatrix(Integrator& integrator, const Form& residual, const Space& space,
                                 int first_trial, Terms taken)
    : space_(&space) {
  for (const Form::Term& term : residual.terms()) {
    for (Patch& patch : integrator.patches(term.measure)) {
      add_part(patch, term.integrand, first_trial, taken);
    }
  }
}

void PointwiseMatrix::add_part(Patch& patch, const SymbolicExpression& integrand, int first_trial,
                               Terms taken) {
  std::vector<SymbolicExpression> factors;
  ExpressionMap<int> numbers;
  std::vector<Symbol> symbols;
  const auto number_of = [&](Symbol symbol) {
    symbol.role = Role::test;
    if (std::ranges::count(symbols, symbol) == 0) symbols.push_back(symbol);
    return static_cast<int>(std::ranges::find(symbols, symbol) - symbols.begin());
  };
  std::vector<Term> terms;
  for (auto [test, trial, coefficient] : couplings_of(patch.pull_back_integrand(integrand))) {
    trial.component -= first_trial;
    if (trial.component < 0 || trial.component >= space_->component_count()) continue;
    const bool varies = coefficient.uses(uses_functions);
    if (taken == (varies ? Terms::constant : Terms::varying)) continue;
    is_constant_ = is_constant_ && !varies;
    const auto [entry, is_new] = numbers.try_emplace(coefficient, factors.size());
    if (is_new) factors.push_back(coefficient);
    terms.push_back({entry->second, number_of(test), number_of(trial)});
  }
  if (terms.empty()) return;
  Part& part = parts_.emplace_back(
      Part{Kernel(patch, factors), static_cast<int>(factors.size()), symbols, terms});
  for (const Patch::Group& group : patch.groups()) {
    const Layout& layout = space_->layout_for(group.extra_degrees);
    part.bases.push_back(
        {bases_of(part, group, layout, &Term::trial), bases_of(part, group, layout, &Term::test)});
  }
}

void PointwiseMatrix::assemble(const Arguments& arguments) {
  for (Part& part : parts_) {
    part.factors.resize(part.kernel.patch().value_count() * part.factor_count);
    part.kernel.run(arguments, Schedule::independent, 0, [&](const Batch& batch) {
      Lanes* next = &part.factors[batch.first_value * part.factor_count];
      for (int f = 0; f < part.factor_count; ++f) {
        next = std::copy_n(batch.output(f), batch.points, next);
      }
    });
  }
}

void PointwiseMatrix::set_to_sum(std::span<const PointwiseMatrix> matrices, ConstView weights) {
  for (std::size_t p = 0; p < parts_.size(); ++p) {
    Buffer<Lanes>& sum = parts_[p].factors;
    sum.assign(matrices[0].parts_[p].factors.size(), Lanes{});
    for (std::size_t k = 0; k < matrices.size(); ++k) {
      const Buffer<Lanes>& factors = matrices[k].parts_[p].factors;
      for (std::size_t i = 0; i < sum.size(); ++i) sum[i].v += weights[k] * factors[i].v;
    }
  }
}

PointwiseMatrix::Coefficients PointwiseMatrix::coefficients() const {
  Coefficients all;
  for (const Part& part : parts_) all.push_back(part.factors);
  return all;
}

template <class Load>
Buffer<double> PointwiseMatrix::multiply_cells(std::span<const Product> products,
                                               const Coefficients* less, bool transpose,
                                               Load load) const {
  const auto count = static_cast<int>(products[0].test.size());
  const std::size_t slots = space_->first_local_dof(space_->forest().cell_count());
  Buffer<double> results(count * slots, 0.);
  for (std::size_t p = 0; p < parts_.size(); ++p) {
    const Patch& patch = parts_[p].kernel.patch();
    parallel_for(std::ssize(patch.chunks()), [&](std::int64_t number) {
      const Patch::Chunk& chunk = patch.chunks()[number];
      const Layout& layout = space_->layout(patch.cells()[chunk.first]);
      const int size = layout.size();
      const int points = patch.groups()[chunk.group].point_count();
      const int factor_size = parts_[p].factor_count * points;
      const BatchProduct batch(parts_[p], chunk.group, layout, transpose);
      thread_local Buffer<Lanes> memory;
      memory.resize(
          std::max(memory.size(), (2 * count + 1) * size + factor_size + batch.scratch_size()));
      Lanes* given = memory.data();
      Lanes* sums = given + count * size;
      Lanes* nodes = sums + count * size;
      Lanes* difference = nodes + size;
      std::size_t first_value = chunk.first_value;
      for (Index first = chunk.first; first < chunk.last;
           first += lane_count, first_value += points) {
        const auto cells = patch.cells().subspan(first, std::min(lane_count, chunk.last - first));
        std::fill(given, nodes, Lanes{});
        for (int k = 0; k < count * std::ssize(cells); ++k) {
          load(cells[k / count], k % count, lane_of(given + k % count * size, k / count));
        }
        for (const auto& [matrix, test, trial] : products) {
          std::fill_n(nodes, size, Lanes{});
          for (int j = 0; j < count; ++j) {
            add_multiple((transpose ? test : trial)[j], given + j * size, size, nodes);
          }
          const Lanes* factors = matrix->parts_[p].factors_at(first_value);
          if (less != nullptr) {
            std::copy_n(std::exchange(factors, difference), factor_size, difference);
            add_multiple(-1, &(*less)[p][first_value * parts_[p].factor_count], factor_size,
                         difference);
          }
          batch.apply(factors, nodes, difference + factor_size);
          for (int j = 0; j < count; ++j) {
            add_multiple((transpose ? trial : test)[j], nodes, size, sums + j * size);
          }
        }
        for (int k = 0; k < count * std::ssize(cells); ++k) {
          double* own = &results[k % count * slots + space_->first_local_dof(cells[k / count])];
          const double* found = lane_of(sums + k % count * size, k / count);
          for (int i = 0; i < size; ++i) own[i] += found[lane_count * i];
        }
      }
    });
  }
  return results;
}

void PointwiseMatrix::add_products(std::span<const Product> products, const Coefficients* less,
                                   ConstView x, bool transpose, std::span<double> y) const {
  const std::size_t free = space_->free_count();
  std::vector<Vector> padded(products[0].test.size(), Vector(space_->size()));
  for (std::size_t j = 0; j < padded.size(); ++j) {
    std::ranges::copy(x.subspan(j * free, free), padded[j].begin());
  }
  Buffer<double> results =
      multiply_cells(products, less, transpose, [&](Index cell, int j, double* nodes) {
        space_->gather(cell, padded[j], nodes, lane_count);
      });
  const Index cells = space_->forest().cell_count();
  for (std::size_t j = 0; j < padded.size(); ++j) {
    std::ranges::copy(y.subspan(j * free, free), padded[j].begin());
    for (Index cell = 0; cell < cells; ++cell) {
      space_->scatter(cell,
                      &results[j * space_->first_local_dof(cells) + space_->first_local_dof(cell)],
                      padded[j]);
    }
    std::copy_n(padded[j].begin(), free, y.subspan(j * free).begin());
  }
}

Vector PointwiseMatrix::residual(ConstView b, ConstView x, bool transpose) const {
  Vector r(b.begin(), b.begin() + space_->free_count());
  add_products(std::array{Product{this, {1}, {-1}}}, nullptr, x, transpose, r);
  return r;
}

DenseMatrix PointwiseMatrix::blocks() const {
  DenseMatrix blocks(space_->field_count(), space_->field_count());
  for (int c = 0; c < space_->component_count(); ++c) {
    const Buffer<double> rows =
        multiply_cells(std::array{Product{this, {1}, {1}}}, nullptr, true,
                       [&](Index cell, int /*vector*/, double* nodes) {
                         nodes[lane_count * middle_node(space_->layout(cell), c)] = 1;
                       });
    for (Index cell = 0; cell < space_->forest().cell_count(); ++cell) {
      note_row(*space_, cell, c, &rows[space_->first_local_dof(cell)], blocks);
    }
  }
  return blocks;
}

}  // namespace pudwr::detail
