#pragma once

#include "mesh/support/budget.hpp"

namespace pudwr::detail {
using Deadline = Budget;
}
