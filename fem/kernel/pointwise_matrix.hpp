// A Jacobian that is kept as its coefficients at the quadrature points. At degree p that is p^2
// numbers for a cell in place of p^4, and a product by sum factorisation costs p^3.
#pragma once

#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

class PointwiseMatrix {
 public:
  /// factor * test * trial; the last two are numbers of a part's symbols.
  struct Term {
    int factor;
    int test;
    int trial;
  };
  /// The terms on one patch.
  struct Part {
    Kernel kernel;
    int factor_count;
    std::vector<Symbol> symbols;  // components and their derivatives on the reference cell
    std::vector<Term> terms;
    /// By group: for the trial and then the test symbols, each component with its basis. Symbol i
    /// has register i.
    std::vector<std::array<std::vector<std::pair<int, PointBasis>>, 2>> bases{};
    Buffer<Lanes> factors{};

    /// The factors, one after another, of the batch at this offset in the patch's stored data.
    const Lanes* factors_at(std::size_t first_value) const {
      return &factors[first_value * factor_count];
    }
  };

  /// Selects terms by whether their coefficients depend on a finite element function.
  enum class Terms { all, constant, varying };
  /// The factors of each part.
  using Coefficients = std::vector<Buffer<Lanes>>;
  /// (test trial^T) (x) matrix, a Kronecker product. It acts on one vector for each entry of
  /// `trial`, stored consecutively.
  struct Product {
    const PointwiseMatrix* matrix;
    Vector test;
    Vector trial;
  };

  /// The derivatives by as many components of the unknown as the space has, from `first_trial` on.
  PointwiseMatrix(Integrator& integrator, const Form& residual, const Space& space,
                  int first_trial = 0, Terms taken = Terms::all);

  void assemble(const Arguments& arguments);
  /// Sets the coefficients to a weighted sum of those of copies of this matrix.
  void set_to_sum(std::span<const PointwiseMatrix> matrices, ConstView weights);
  /// Whether it depends on no function.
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
  /// As CellwiseMatrix::blocks.
  DenseMatrix blocks() const;

 private:
  /// As add_products, on what load(cell, vector, nodes) writes. The result holds the local DoFs of
  /// all cells for one vector after another.
  template <class Load>
  Buffer<double> multiply_cells(std::span<const Product> products, const Coefficients* less,
                                bool transpose, Load load) const;
  void add_part(Patch& patch, const SymbolicExpression& integrand, int first_trial, Terms taken);

  const Space* space_;
  std::vector<Part> parts_;
  bool is_constant_ = true;
};

}  // namespace pudwr::detail
