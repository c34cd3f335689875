// Which DoFs are not free. A Dirichlet DoF has a given value. A hanging DoF is a weighted sum of
// DoFs on the coarser neighbour's edge, which the 2:1 balance keeps from hanging themselves.
//
// Vectors have an entry for every DoF. Write the constraints of a function that is zero on the
// boundary as u = C u, where C reads the free entries only. Then K x = b becomes C^T K C x = C^T b.
#pragma once

#include <string>

#include "mesh/reference_cell.hpp"
#include "mesh/vector.hpp"

namespace pudwr::core {

struct WeightedDof {
  Index dof;
  double weight;
};

class Constraints {
 public:
  /// All DoFs are free at first.
  explicit Constraints(Index dof_count = 0);
  void add_dirichlet(Index dof) { kinds_[dof] = Kind::dirichlet; }
  void add_hanging(Index dof, std::vector<WeightedDof> terms);

  bool is_free(Index dof) const { return kinds_[dof] == Kind::free; }
  bool is_dirichlet(Index dof) const { return kinds_[dof] == Kind::dirichlet; }
  /// The DoFs that give this one its value: those of the long edge if it hangs, else itself.
  std::span<const WeightedDof> terms_of(Index dof) const { return terms_[dof]; }

  /// Sets each hanging entry from the entries that it depends on.
  void distribute(Vector& values) const;
  /// C^T b: each hanging entry is handed to the DoFs that it depends on, and only free entries
  /// remain.
  Vector condense(ConstView b) const;

  /// One line for each hanging DoF, such as "u8 = 0.5 u1 + 0.5 u3", and one for the Dirichlet DoFs.
  std::string to_text() const;

 private:
  enum class Kind { free, dirichlet, hanging };

  std::vector<Kind> kinds_;
  std::vector<std::vector<WeightedDof>> terms_;
};

}  // namespace pudwr::core
