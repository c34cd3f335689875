// A header of the core that is public too. Installation puts it in the place of this file.
#pragma once

#include "../../marking.hpp"
