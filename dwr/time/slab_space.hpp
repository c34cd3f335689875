// Functions on a slab, the mesh times one step: polynomials in time, stored as their values at the
// Radau points. They may jump between slabs. The jump is spread over the step as a polynomial, the
// lift, and added to dt(u). Galerkin's method for the unchanged residual is then the discontinuous
// Galerkin method.
#pragma once

#include "dwr/time/steps.hpp"
#include "fem/hp/tables.hpp"

namespace pudwr::detail {

/// The product of several copies of one space.
class Copies {
 public:
  Copies(const Space& one, int count);

  const std::shared_ptr<const Space>& space() const { return space_; }

  /// Joins one vector for each copy into a vector of the product space. Missing copies and missing
  /// Dirichlet unknowns count as zero.
  Vector pack(const std::vector<Vector>& parts) const;
  /// Splits a vector of the product space into one vector for each copy.
  std::vector<Vector> unpack(ConstView whole) const;

 private:
  std::shared_ptr<const Space> space_;
  // The DoF's index in the product space, by copy and by DoF.
  std::vector<std::vector<Index>> places_;
};

struct SlabFunction {
  std::vector<Vector> at_nodes;
  Vector before;  // the value at the end of the previous slab; zero on the first slab
};

/// The linear combination sum_j weights[j] * parts[j].
Vector combination(ConstView weights, const std::vector<Vector>& parts);

/// A point in time within a step. `share` is its position, from 0 at the step's start to 1 at its
/// end.
struct Instant {
  double share;
  double weight;  // the Gauss weight; 0 for the step's end
  Vector values;  // the basis polynomials' values
  Vector rates;   // the basis polynomials' derivatives, plus the lifted jump
  double lift;
};

/// Integration by parts turns the integral of dt(H(u)) v over a slab into a sum of values of the
/// conserved quantity H(u), each tested with a combination of v's values at the time nodes. This is
/// one term of that sum. The last term evaluates H(u) at the end of the previous slab.
struct StorageTerm {
  Vector trial;  // the weights of u's time nodes; empty for the value before the jump
  Vector test;

  Vector value_of(const SlabFunction& u) const {
    return trial.empty() ? u.before : combination(trial, u.at_nodes);
  }
};

class SlabSpace {
 public:
  /// `richest` is the highest degree in time among the spaces that are compared. It sets the Gauss
  /// rule and the degree of the lifted jump, which those spaces must share.
  SlabSpace(Space in_space, int degree, int richest);

  const std::shared_ptr<const Space>& in_space() const { return in_space_; }
  const std::vector<double>& nodes() const { return nodes_; }
  /// The Gauss points in time, followed by the step's end.
  const std::vector<Instant>& instants() const { return instants_; }
  Instant instant_at(double share) const;
  /// The terms of dt(H(u)) v after integration by parts. The last term uses the value of u at the
  /// end of the previous slab.
  const std::vector<StorageTerm>& storage_terms() const { return storage_terms_; }
  const Copies& with_rates() const { return with_rates_; }

  /// u and dt(u) at an instant, as a vector of the space with_rates().
  Vector state(const SlabFunction& u, const Instant& instant, const Step& step) const;

  /// The coefficient of the highest Legendre polynomial in time.
  Vector highest_mode(const SlabFunction& u) const;

  /// Transfers u to another slab space on this mesh, by interpolation if that space is smaller.
  SlabFunction moved_to(const SlabSpace& other, const SlabFunction& u) const;

 private:
  std::shared_ptr<const Space> in_space_;
  std::vector<double> nodes_;
  std::vector<Instant> instants_;
  std::vector<StorageTerm> storage_terms_;
  Copies with_rates_;
  int richest_;
};

double dot_product(const SlabFunction& a, const SlabFunction& b);
SlabFunction plus(SlabFunction a, double factor, const SlabFunction& b);

}  // namespace pudwr::detail
