// Sums the spatial errors of the slabs over one time window (consecutive steps with the same mesh),
// and over each of the subintervals, or "parts", into which the window could be divided.
#pragma once

#include "dwr/time/backward.hpp"

namespace pudwr::detail {

class ErrorBudget {
 public:
  ErrorBudget(const std::shared_ptr<const Forest>& forest, std::span<const Step> steps);

  /// The index of the subinterval that contains a step. Steps count from the start of the window.
  std::size_t part_of(std::size_t step) const { return step * parts_.size() / step_count_; }
  /// The quadrature error is measured on only a few slabs. Returns the number of slabs that this
  /// step's slab represents, or 0 if it is not measured.
  double sample_weight(std::size_t step) const;

  void add_shares(std::size_t step, const Vector& by_vertex);
  void add_data(std::size_t step, const Vector& by_cell, double factor = 1);
  /// Adds cell errors that are not weighted by the adjoint; each cell keeps its maximum over the
  /// steps. Only the smoothness of u then decides between h- and p-refinement of such a cell.
  void add_unweighted(std::size_t step, const Vector& by_cell,
                      const std::vector<Smoothness>& primal);
  /// Like add_unweighted, but each cell's errors are summed over the steps.
  void add_unweighted_to_sum(std::size_t step, const Vector& by_cell,
                             const std::vector<Smoothness>& primal);
  /// Records the smoothness of u and z in each cell whose error indicator is larger on this slab
  /// than on all slabs so far.
  void note_smoothness(std::size_t step, const Vector& by_vertex,
                       const std::vector<Smoothness>& primal,
                       const std::vector<Smoothness>& adjoint);

  WindowErrors errors() const;

  Vector layers;

 private:
  struct Part {
    SpaceErrors errors;
    Vector by_vertex;
    Vector largest;
    Vector unweighted;
    Vector unweighted_sum;

    /// Stores the smoothness of each cell whose error in `shares` is the largest seen for that cell
    /// so far.
    void note(const Vector& shares, const std::vector<Smoothness>& primal,
              const std::vector<Smoothness>& adjoint);
  };

  Space hats_;
  std::size_t step_count_;
  std::vector<Part> parts_;
};

}  // namespace pudwr::detail
