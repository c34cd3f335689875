#include "dwr/time/slab_space.hpp"

#include "fem/hp/transfer.hpp"
#include "fem/kernel/basis_tables.hpp"

namespace pudwr::detail {

Copies::Copies(const Space& one, int count) : places_(count, std::vector<Index>(one.size())) {
  std::vector<ComponentSpace> components;
  for (int copy = 0; copy < count; ++copy) {
    for (ComponentSpace component : one.components()) {
      for (ComponentSpace::Tie& tie : component.ties) tie.number += copy * one.component_count();
      components.push_back(component);
    }
  }
  space_ = std::make_shared<Space>(one.shared_forest(), components);
  for (Index cell = 0; cell < one.forest().cell_count(); ++cell) {
    const Index* place = space_->cell_unknowns(cell).data();
    for (std::vector<Index>& places : places_) {
      for (const Index unknown : one.cell_unknowns(cell)) places[unknown] = *place++;
    }
  }
}

Vector Copies::pack(const std::vector<Vector>& parts) const {
  Vector whole(space_->size());
  for (std::size_t copy = 0; copy < parts.size(); ++copy) {
    for (std::size_t i = 0; i < parts[copy].size(); ++i) whole[places_[copy][i]] = parts[copy][i];
  }
  return whole;
}

std::vector<Vector> Copies::unpack(ConstView whole) const {
  std::vector<Vector> parts;
  for (const std::vector<Index>& places : places_) {
    Vector& part = parts.emplace_back(places.size());
    for (std::size_t i = 0; i < part.size(); ++i) {
      part[i] = places[i] < std::ssize(whole) ? whole[places[i]] : 0;
    }
  }
  return parts;
}

Vector combination(ConstView weights, const std::vector<Vector>& parts) {
  Vector sum(parts[0].size());
  for (std::size_t j = 0; j < parts.size(); ++j) add_scaled(sum, weights[j], parts[j]);
  return sum;
}

SlabSpace::SlabSpace(Space in_space, int degree, int richest)
    : in_space_(std::make_shared<Space>(std::move(in_space))),
      nodes_(gauss_radau_points(degree + 1)),
      with_rates_(*in_space_, 2),
      richest_(richest) {
  QuadratureRule rule = gauss_rule(richest + 2);
  rule.points.push_back(1);
  rule.weights.push_back(0);
  const Vector at_start = lagrange_values(nodes_, std::array{0.}).entries;
  for (std::size_t q = 0; q < rule.points.size(); ++q) {
    Instant& instant = instants_.emplace_back(instant_at(rule.points[q]));
    instant.weight = rule.weights[q];
    const Vector plain_rates = lagrange_derivatives(nodes_, std::array{instant.share}).entries;
    StorageTerm& term =
        storage_terms_.emplace_back(StorageTerm{instant.values, Vector(nodes_.size())});
    add_scaled(term.test, instant.weight == 0 ? 1 : -instant.weight,
               instant.weight == 0 ? instant.values : plain_rates);
  }
  add_scaled(storage_terms_.emplace_back(StorageTerm{{}, Vector(nodes_.size())}).test, -1,
             at_start);
}

Instant SlabSpace::instant_at(double share) const {
  const std::array start{0.};
  const std::array there{share};
  // The lift is the polynomial whose integral against any test polynomial is the test polynomial's
  // value at the step's start.
  const double lift = dot_product(legendre_values(richest_, there).entries,
                                  legendre_values(richest_, start).entries);
  Instant instant{share, 0, lagrange_values(nodes_, there).entries,
                  lagrange_derivatives(nodes_, there).entries, lift};
  add_scaled(instant.rates, lift, lagrange_values(nodes_, start).entries);
  return instant;
}

Vector SlabSpace::state(const SlabFunction& u, const Instant& instant, const Step& step) const {
  // The rate weights sum to the lift, so the value before the jump can be subtracted from each
  // node. That avoids dividing a large constant by a short step.
  Vector rate(u.before.size());
  for (std::size_t j = 0; j < nodes_.size(); ++j) {
    const double weight = instant.rates[j] / step.length;
    const double* __restrict node = u.at_nodes[j].data();
    const double* __restrict before = u.before.data();
    for (std::size_t i = 0; i < rate.size(); ++i) rate[i] += weight * (node[i] - before[i]);
  }
  return with_rates_.pack({combination(instant.values, u.at_nodes), rate});
}

Vector SlabSpace::highest_mode(const SlabFunction& u) const {
  const int degree = static_cast<int>(nodes_.size()) - 1;
  Vector weights(nodes_.size());
  for (const Instant& instant : instants_) {
    add_scaled(weights,
               instant.weight * legendre_values(degree, std::array{instant.share})(0, degree),
               instant.values);
  }
  return combination(weights, u.at_nodes);
}

SlabFunction SlabSpace::moved_to(const SlabSpace& other, const SlabFunction& u) const {
  const auto in_space = [&](const Vector& v) { return transfer(*in_space_, v, *other.in_space_); };
  SlabFunction moved{{}, in_space(u.before)};
  for (const double node : other.nodes_) {
    moved.at_nodes.push_back(
        in_space(combination(lagrange_values(nodes_, std::array{node}).entries, u.at_nodes)));
  }
  return moved;
}

SlabFunction plus(SlabFunction a, double factor, const SlabFunction& b) {
  for (std::size_t j = 0; j < a.at_nodes.size(); ++j) {
    add_scaled(a.at_nodes[j], factor, b.at_nodes[j]);
  }
  add_scaled(a.before, factor, b.before);
  return a;
}

double dot_product(const SlabFunction& a, const SlabFunction& b) {
  double sum = dot_product(a.before, b.before);
  for (std::size_t j = 0; j < a.at_nodes.size(); ++j) {
    sum += dot_product(a.at_nodes[j], b.at_nodes[j]);
  }
  return sum;
}

}  // namespace pudwr::detail
