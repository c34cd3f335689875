#pragma once

#include "mesh/platform/memory.hpp"
