// A Jacobian that is kept as its coefficients at the quadrature points. At degree p that is p^2
// numbers for a cell in place of p^4, and a product by sum factorisation costs p^3.
#pragma once

#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

class PointwiseMatrix {
 public:
  /// The term factor * test * trial. `factor` indexes the outputs of Part::kernel; `test` and
  /// `trial` index Part::symbols.
  struct Term {
    int factor;
    int test;
    int trial;
  };
  /// The terms on one quadrature set.
  struct Part {
    Kernel kernel;
    int factor_count;
    std::vector<Symbol> symbols;  // components and their derivatives on the reference cell
    std::vector<Term> terms;
    /// For each group of cells, the bases of the trial components [0] and of the test components
    /// [1], as (component, basis). The values of symbol i are kept in register i.
    std::vector<std::array<std::vector<std::pair<int, PointBasis>>, 2>> bases{};
    Buffer<Lanes> factors{};

    /// The terms' coefficients, one after another, for the batch of cells that starts at
    /// `first_value` in the quadrature set's stored data.
    const Lanes* factors_at(std::size_t first_value) const {
      return &factors[first_value * factor_count];
    }
  };

  /// Selects terms by whether their coefficients depend on a finite element function.
  enum class Terms { all, constant, varying };
  /// The coefficients at the quadrature points, for each part.
  using Coefficients = std::vector<Buffer<Lanes>>;
  /// The Kronecker product of the rank-one matrix test * trial^T with `matrix`. It acts on one
  /// vector for each entry of `trial`, stored consecutively.
  struct Product {
    const PointwiseMatrix* matrix;
    Vector test;
    Vector trial;
  };

  /// The Jacobian of `residual` with respect to space.component_count() components of the unknown,
  /// starting at component `first_trial`.
  PointwiseMatrix(Integrator& integrator, const Form& residual, const Space& space,
                  int first_trial = 0, Terms taken = Terms::all);

  void assemble(const Arguments& arguments);
  /// Sets the coefficients to a weighted sum of those of copies of this matrix.
  void set_to_sum(std::span<const PointwiseMatrix> matrices, ConstView weights);
  /// Whether the coefficients are independent of all finite element functions.
  bool is_constant() const { return is_constant_; }

  const Space& space() const { return *space_; }
  const std::vector<Part>& parts() const { return parts_; }

  /// b - A x, or b - A^T x
  Vector residual(ConstView b, ConstView x, bool transpose) const;
  /// y += S x, or S^T x, where S is the sum of the Kronecker `products`. Their matrices have the
  /// same terms as this one, but their own coefficients. If `less` is given, it is subtracted from
  /// each matrix's coefficients.
  void add_products(std::span<const Product> products, const Coefficients* less, ConstView x,
                    bool transpose, std::span<double> y) const;
  Coefficients coefficients() const;
  /// The largest entry in each block of the matrix, with one row and column of blocks per field.
  DenseMatrix blocks() const;

 private:
  /// Applies the products cell by cell. load(cell, j, nodes) supplies the nodal values of input
  /// vector j. The result has the local values of all cells, for one vector after another.
  template <class Load>
  Buffer<double> multiply_cells(std::span<const Product> products, const Coefficients* less,
                                bool transpose, Load load) const;
  void add_part(Patch& patch, const SymbolicExpression& integrand, int first_trial, Terms taken);

  const Space* space_;
  std::vector<Part> parts_;
  bool is_constant_ = true;
};

}  // namespace pudwr::detail
