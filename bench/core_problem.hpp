// A problem file's equation, mesh and functions as the core takes them.
#pragma once

#include "fem/equation.hpp"
#include "fem/form/equation.hpp"
#include "fem/form/tape.hpp"
#include "fem/function.hpp"

namespace pudwr::bench {

/// What the core takes and this problem is not, or nothing.
std::string why_core_refuses(const detail::Equation& equation, const detail::Forest& forest);

class CoreProblem {
 public:
  CoreProblem(const detail::Equation& equation, const detail::Forest& forest);

  const core::Mesh& mesh() const { return mesh_; }
  /// Its functions run the file's formulas point by point, which is slower than C++ written for
  /// the one equation.
  core::Equation equation() const { return equation_; }

 private:
  core::Mesh mesh_;
  core::Equation equation_;
};

/// Interpolates a scalar function of the engine into a space of the core on the same mesh.
core::FeFunction on_core(const detail::Space& from, const detail::Vector& function,
                         const core::Space& to);

}  // namespace pudwr::bench
