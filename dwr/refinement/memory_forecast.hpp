// Whether a level and its check will fit in memory, so that the last level still gets a bar.
#pragma once

#include "dwr/level/formulation.hpp"

namespace pudwr::detail {

class MemoryForecast {
 public:
  MemoryForecast() = default;
  /// From a level's forest and that of its probe. `free_bytes` are those while no solver is held.
  MemoryForecast(const Formulation& formulation, const Forest& forest, const Forest& probe,
                 double free_bytes);

  /// Whether there is room for a level that is worth solving.
  bool allows_another_level() const;
  bool allows(const Forest& next) const { return share_ * size_of(next, 0) <= size_; }

 private:
  /// The memory is about proportional to it.
  double size_of(const Forest& forest, int more_degrees) const;

  int degree_ = 0;
  int components_ = 0;
  double size_ = 0;
  double share_ = 0;  // of the free memory that this level needs; 0 if it is far from all
};

}  // namespace pudwr::detail
