// Functions on a slab, the mesh times one step: polynomials in time, held as their values at the
// Radau points. They may jump between slabs. The jump is spread over the step as a polynomial, the
// lift, and added to dt(u); so Galerkin's method for the plain residual is the discontinuous one.
#pragma once

#include "dwr/time/steps.hpp"
#include "fem/hp/tables.hpp"

namespace pudwr::detail {

/// A space that holds another several times over.
class Copies {
 public:
  Copies(const Space& one, int count);

  const std::shared_ptr<const Space>& space() const { return space_; }

  /// Missing parts are zero; and so are the fixed unknowns of a vector that has none.
  Vector pack(const std::vector<Vector>& parts) const;
  std::vector<Vector> unpack(ConstView whole) const;

 private:
  std::shared_ptr<const Space> space_;
  std::vector<std::vector<Index>> places_;  // by copy and unknown
};

struct SlabFunction {
  std::vector<Vector> at_nodes;
  Vector before;  // the value at the end of the slab before; zero on the first
};

/// The sum of weight_j times part j.
Vector combination(ConstView weights, const std::vector<Vector>& parts);

/// A point in a step of length 1.
struct Instant {
  double share;
  double weight;  // in the Gauss rule; 0 for the step's end
  Vector values;  // of the basis
  Vector rates;   // its derivatives, and the lift of its jump
  double lift;
};

/// By parts, the rate of H(u) v over a slab is a sum of values of H(u), each tested with a
/// combination of the test function's values at the nodes. One more term is that before the jump.
struct StorageTerm {
  Vector trial;  // the weights of u's nodes; empty for the value before
  Vector test;

  Vector value_of(const SlabFunction& u) const {
    return trial.empty() ? u.before : combination(trial, u.at_nodes);
  }
};

class SlabSpace {
 public:
  /// Spaces that are compared must have one `richest` degree, which sets the lift and the rule.
  SlabSpace(Space in_space, int degree, int richest);

  const std::shared_ptr<const Space>& in_space() const { return in_space_; }
  const std::vector<double>& nodes() const { return nodes_; }
  /// The Gauss points, then the end.
  const std::vector<Instant>& instants() const { return instants_; }
  Instant instant_at(double share) const;
  /// The one before the jump is the last.
  const std::vector<StorageTerm>& storage_terms() const { return storage_terms_; }
  const Copies& with_rates() const { return with_rates_; }

  /// u and dt(u) at an instant, in with_rates().
  Vector state(const SlabFunction& u, const Instant& instant, const Step& step) const;

  /// The coefficient of the highest Legendre polynomial in time.
  Vector highest_mode(const SlabFunction& u) const;

  /// The same polynomial in time, or its interpolant, in another space on this mesh.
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
