// Forwards to a public header of the core. Installation replaces this file by that header.
#pragma once

#include "../../weighting.hpp"
