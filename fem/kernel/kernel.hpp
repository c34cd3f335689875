// Evaluates expressions at all points of a quadrature set, four cells at a time. Every integral,
// vector and matrix is assembled by visiting the batches of a kernel.
#pragma once

#include "fem/form/tape.hpp"
#include "fem/kernel/arguments.hpp"
#include "fem/kernel/patch.hpp"
#include "fem/kernel/point_basis.hpp"

namespace pudwr::detail {

struct Batch {
  std::span<const Index> cells;  // one per SIMD lane; spare lanes repeat the last cell
  Index first;                   // the position of the first cell in the quadrature set
  int group;
  std::size_t first_value;  // the batch's offset in the quadrature set's stored data
  Lanes* scratch;           // work space for the visitor
  const Lanes* registers;
  const Tape* tape;
  int points;
  int stride;  // the distance between consecutive registers

  const Lanes* output(int i) const { return registers + tape->output_slot(i) * stride; }
};

enum class Schedule {
  independent,  // the visitor writes to its own cells only
  coloured,     // the visitor adds to shared DoFs, so neighbouring cells do not run concurrently
  serial,
};

class Kernel {
 public:
  /// The outputs must be pulled back to the reference cell, and contain no test function.
  Kernel(Patch& patch, std::span<const SymbolicExpression> outputs);

  Patch& patch() const { return *patch_; }
  const Tape& tape() const { return tape_; }
  /// The offset of an output in the registers of a group's batches.
  std::ptrdiff_t offset_of(int output, const Patch::Group& group) const;

  void run(const Arguments& arguments, Schedule schedule, int scratch_size,
           const std::function<void(const Batch&)>& visit) const;

 private:
  Patch* patch_;
  Tape tape_;
};

}  // namespace pudwr::detail
