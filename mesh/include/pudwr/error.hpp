// Forwards to a header of the core that is public too. Installation replaces this file by it.
#pragma once

#include "../../error.hpp"
