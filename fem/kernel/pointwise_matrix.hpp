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
    std::vector<std::vector<std::array<ProductTable, 2>>>
        tables{};  // by group and symbol: there and back
    Buffer<Lanes> factors{};

    /// Of the batch that has this place in the patch's stored data: one factor after another.
    const Lanes* factors_at(std::size_t first_value) const {
      return &factors[first_value * factor_count];
    }
  };

  /// The derivatives by as many components of the unknown as the space has, from `first_trial` on.
  PointwiseMatrix(Integrator& integrator, const Form& residual, const Space& space,
                  int first_trial = 0);

  void assemble(const Arguments& arguments);
  /// Of copies of this matrix.
  void set_to_sum(std::span<const PointwiseMatrix> matrices, ConstView weights);
  /// Whether it depends on no function.
  bool is_constant() const { return is_constant_; }

  const Space& space() const { return *space_; }
  const std::vector<Part>& parts() const { return parts_; }

  /// b - A x, or b - A^T x
  Vector residual(ConstView b, ConstView x, bool transpose) const;
  /// As CellMatrices::blocks.
  Table blocks() const;

 private:
  /// Multiplies what `load` writes for each cell with its matrix, and adds that to its slots.
  template <class Load>
  Buffer<double> multiply_cells(bool transpose, Load load) const;
  void add_part(Patch& patch, const Scalar& integrand, int first_trial);

  const Space* space_;
  std::vector<Part> parts_;
  bool is_constant_ = true;
};

}  // namespace pudwr::detail
