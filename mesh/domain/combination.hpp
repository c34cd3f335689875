// Union, difference and intersection of figures.
#pragma once

#include "mesh/domain/overlay.hpp"

namespace pudwr::detail {

enum class Combination { any, first_only, all };

Figure combined(const std::vector<const Figure*>& figures, Combination rule);

}  // namespace pudwr::detail
