// Adds up the slabs' errors in space over one window, and over each of its parts.
#pragma once

#include "dwr/time/backward.hpp"

namespace pudwr::detail {

class ErrorBudget {
 public:
  ErrorBudget(const std::shared_ptr<const Forest>& forest, std::span<const Step> steps);

  /// Steps are counted from the window's first.
  std::size_t part_of(std::size_t step) const { return step * parts_.size() / step_count_; }
  /// How many slabs this one stands for in a check that takes only a few; often none.
  double sample_weight(std::size_t step) const;

  void add_shares(std::size_t step, const Vector& by_vertex);
  void add_data(std::size_t step, const Vector& by_cell, double factor = 1);
  /// For errors that the adjoint does not see, so that u's smoothness alone must tell what to do.
  void add_unweighted(std::size_t step, const Vector& by_cell,
                      const std::vector<Smoothness>& primal);
  /// Keeps a cell's smoothness if this slab has its largest share so far.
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

    /// Takes the smoothness of each cell whose share is larger than any before.
    void note(const Vector& shares, const std::vector<Smoothness>& primal,
              const std::vector<Smoothness>& adjoint);
  };

  Space hats_;
  std::size_t step_count_;
  std::vector<Part> parts_;
};

}  // namespace pudwr::detail
