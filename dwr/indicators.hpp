// From the estimator's signed shares to one indicator for each cell.
#pragma once

#include "dwr/estimator.hpp"

namespace pudwr::detail {

/// Each |eta_i| is divided equally among the cells that have its vertex; a cell adds the sizes of
/// its own shares of eta_R and eta_D.
Vector cell_indicators(const Estimate& estimate);

}  // namespace pudwr::detail
