// Evaluates a finite element function on a tensor-product grid of points, and integrates against
// the basis there. It uses sum factorisation: the one-dimensional bases are applied one direction
// at a time.
#pragma once

#include <array>
#include <memory>

#include "fem/form/scalar.hpp"
#include "fem/hp/tables.hpp"
#include "mesh/geometry/degrees.hpp"
#include "mesh/support/lanes.hpp"

namespace pudwr::detail {

class LineBasis;

class PointBasis {
 public:
  /// The points along xi and eta.
  using Grid = std::array<std::vector<double>, 2>;
  /// A derivative by xi and eta, and where its values at the points start in an array.
  struct Place {
    Derivative derivative;
    std::ptrdiff_t offset;
  };

  /// `places` lists the derivatives to compute. It must not be empty, nor list a derivative twice.
  PointBasis(const Grid& grid, Degrees degrees, std::span<const Place> places);

  void evaluate(const Lanes* nodes, Lanes* at_points) const {
    for (const auto& [first, evaluate, integrate] : strips_) {
      evaluate(*this, first, nodes, at_points);
    }
  }
  /// Integrates against each basis function: the transpose of evaluate(). It overwrites `nodes`.
  void integrate(const Lanes* at_points, Lanes* nodes) const {
    for (const auto& [first, evaluate, integrate] : strips_) {
      integrate(*this, first, at_points, nodes);
    }
  }

 private:
  template <int Points, int Nodes>
  struct Evaluation;
  template <int Points, int Nodes>
  struct Integration;
  /// The routines for one strip, which is a range of consecutive points along xi.
  struct Routines {
    using Routine = void (*)(const PointBasis&, int first, const Lanes* from, Lanes* to);
    int first;
    Routine evaluate;
    Routine integrate;
  };
  struct AlongEta {
    const double* table;  // by point and node
    std::ptrdiff_t offset;
  };
  /// The requested derivatives that have the same order in xi, and so share the pass along xi.
  struct AlongXi {
    const Lanes* table = nullptr;  // by node and point, in padded rows
    int count = 0;
    std::array<AlongEta, 3> places{};
  };

  /// Selects the instantiation for the given sizes, by counting down from the template arguments.
  template <int Points, int Nodes>
  static Routines routines_for(int first, int points, int nodes);

  std::array<int, 2> nodes_;
  std::array<int, 2> points_;
  int order_count_ = 0;
  std::array<AlongXi, 3> orders_{};
  std::vector<Routines> strips_;
  /// Owns the basis tables that AlongXi and AlongEta point into, by direction and derivative order.
  std::array<std::array<std::shared_ptr<const LineBasis>, 3>, 2> tables_;
};

}  // namespace pudwr::detail
