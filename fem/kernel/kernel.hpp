// Evaluates expressions at all points of a quadrature set, four cells at a time. Every integral,
// vector and matrix is assembled by visiting the batches of a kernel.
#pragma once

#include "fem/form/tape.hpp"
#include "fem/kernel/arguments.hpp"
#include "fem/kernel/contraction.hpp"
#include "fem/kernel/patch.hpp"

namespace pudwr::detail {

struct Batch {
  std::span<const Index> cells;  // one per lane; spare lanes repeat the last cell
  Index first;                   // the position of the first cell in the quadrature set
  int group;
  std::size_t first_value;  // in the quadrature set's stored data
  Lanes* scratch;           // work space for the visitor
  const Lanes* registers;
  const Tape* tape;
  int points;

  const Lanes* output(int i) const { return registers + tape->output_slot(i) * points; }
};

enum class Schedule {
  independent,  // the visitor writes to its own cells only
  coloured,     // the visitor adds to unknowns that neighbours share
  serial,
};

/// From the nodal values of an element to its values, or a derivative, at a group's points.
const ProductTable& evaluation_table(const Patch::Group& group, Degrees degrees,
                                     Derivative derivative);

class Kernel {
 public:
  /// The outputs must be pulled back to the reference cell, and contain no test function.
  Kernel(Patch& patch, std::span<const SymbolicExpression> outputs);

  Patch& patch() const { return *patch_; }
  const Tape& tape() const { return tape_; }

  void run(const Arguments& arguments, Schedule schedule, int scratch_size,
           const std::function<void(const Batch&)>& visit) const;

 private:
  Patch* patch_;
  Tape tape_;
};

}  // namespace pudwr::detail
