// Assembles forms that are linear in the test function.
#pragma once

#include "fem/kernel/batch_space.hpp"
#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

class VectorAssembler {
 public:
  VectorAssembler(Integrator& integrator, const Form& form, const Space& test_space)
      : VectorAssembler(integrator, {form}, {}, test_space) {}
  /// Several forms in one pass over the mesh, which evaluates what they share only once. The
  /// `cell_forms` hold no test function.
  VectorAssembler(Integrator& integrator, std::vector<Form> forms,
                  const std::vector<Form>& cell_forms, const Space& test_space);

  /// Each form's value for each basis function, including those on the Dirichlet boundary; then
  /// each cell form's integral over each cell.
  std::vector<Vector> assemble_all(const Arguments& arguments) const;
  Vector assemble(const Arguments& arguments) const {
    return std::move(assemble_all(arguments).front());
  }

 private:
  /// Integrates the coefficients of one component's test symbols, which are outputs of the kernel,
  /// against the cell's basis.
  struct Block {
    int first_entry;  // the offset in the concatenated cell vectors of all forms
    PointBasis basis;
  };
  struct Group {
    BatchSpace space;
    std::vector<Block> blocks{};
  };
  struct Part {
    Kernel kernel;
    bool has_gaps;  // whether some form has no term for some component here
    std::vector<Group> groups{};
  };

  void add_part(Patch& patch, const Measure& measure, const std::vector<Form>& forms);
  void assemble_part(const Part& part, const Arguments& arguments,
                     std::vector<Vector>& results) const;

  const Space* space_;
  int form_count_;
  int total_count_;
  std::vector<Part> parts_;
  int scratch_size_ = 0;
};

}  // namespace pudwr::detail
