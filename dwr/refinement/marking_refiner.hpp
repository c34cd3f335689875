// The paper's refiner: it marks cells by their indicators, and splits them.
#pragma once

#include "dwr/stationary/stationary_level.hpp"

namespace pudwr::detail {

/// The cells that the options' marking rule selects.
std::vector<std::size_t> marked_cells(const Settings& settings, const Vector& indicators);
std::shared_ptr<const Forest> with_cells_split(const Forest& forest,
                                               std::span<const std::size_t> marked);
/// Splits the marked cells. If the estimator's weights come from patchwise interpolation, the four
/// sibling cells of each patch (macro cell) are split together.
StationaryGrid with_cells_split(const StationaryGrid& grid, std::span<const std::size_t> marked);

class MarkingRefiner final : public Refiner<StationaryLevel> {
 public:
  ReferenceMesh reference_grid(const StationaryLevel& level) const override;
  Grid next_grid(const Grid& grid, const LevelResult& result, const LevelRecord& record) override;
  Grid split(const Grid& grid, std::span<const std::size_t> marked) const override {
    return with_cells_split(grid, marked);
  }
};

}  // namespace pudwr::detail
