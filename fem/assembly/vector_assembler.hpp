// Assembles a form that is linear in the test function.
#pragma once

#include "fem/assembly/integrator.hpp"

namespace pudwr::detail {

class VectorAssembler {
 public:
  VectorAssembler(Integrator& integrator, const Form& form, const Space& test_space);

  /// The form's value for each basis function, those on the Dirichlet boundary included.
  Vector assemble(const Arguments& arguments) const;

 private:
  /// Takes one output of the kernel, the factor of one test symbol, to the cell's nodes.
  struct Block {
    int first_node;
    ProductTable table;
  };
  struct Part {
    Kernel kernel;
    std::vector<Block> blocks;
  };

  const Space* space_;
  std::vector<Part> parts_;
  int scratch_size_ = 0;
};

/// All cells add to a global unknown, so they cannot do so at once.
inline Schedule assembly_schedule(const Space& space) {
  return space.has_global_unknown() ? Schedule::serial : Schedule::coloured;
}

}  // namespace pudwr::detail
