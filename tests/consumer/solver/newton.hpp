#pragma once

constexpr double tolerance_of_the_consumer = 1e-4;
