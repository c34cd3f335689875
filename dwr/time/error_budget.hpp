// Sums the slabs' spatial errors over one time window, and over each of its parts.
#pragma once

#include "dwr/time/backward.hpp"

namespace pudwr::detail {

class ErrorBudget {
 public:
  ErrorBudget(const std::shared_ptr<const Forest>& forest, std::span<const Step> steps);

  /// The part that contains a step. Steps are counted from the start of the window.
  std::size_t part_of(std::size_t step) const { return step * parts_.size() / step_count_; }
  /// The quadrature check samples only a few slabs. Returns how many slabs this step's slab stands
  /// for, or 0 if it is not sampled.
  double sample_weight(std::size_t step) const;

  void add_shares(std::size_t step, const Vector& by_vertex);
  void add_data(std::size_t step, const Vector& by_cell, double factor = 1);
  /// Adds errors that the adjoint does not see. Only the smoothness of u then decides how such a
  /// cell is refined.
  void add_unweighted(std::size_t step, const Vector& by_cell,
                      const std::vector<Smoothness>& primal);
  /// The same for errors that add up over the steps. add_unweighted keeps only the largest.
  void add_unweighted_to_sum(std::size_t step, const Vector& by_cell,
                             const std::vector<Smoothness>& primal);
  /// Records the smoothness of each cell whose share of the error is larger on this slab than on
  /// any before.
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
