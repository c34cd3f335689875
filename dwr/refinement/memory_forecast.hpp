// Predicts whether a level and its reference solve will fit in memory, so that the last level still
// gets an error bar.
#pragma once

#include "dwr/level/formulation.hpp"

namespace pudwr::detail {

class MemoryForecast {
 public:
  MemoryForecast() = default;
  /// Takes the forests of a level and of its reference solve. `free_bytes` is the free memory while
  /// no solver is allocated.
  MemoryForecast(const Formulation& formulation, const Forest& forest, const Forest& reference,
                 double free_bytes);

  /// Whether memory allows a next level that is at least `least_useful_growth` times as large.
  bool allows_another_level() const;
  bool allows(const Forest& next) const { return share_ * size_of(next, 0) <= size_; }

 private:
  /// A measure of a mesh's size, roughly proportional to the memory of its matrix factorisation.
  double size_of(const Forest& forest, int more_degrees) const;

  int degree_ = 0;
  int components_ = 0;
  double size_ = 0;
  /// The fraction of the free memory that this level needs; 0 if there is plenty.
  double share_ = 0;
};

}  // namespace pudwr::detail
