#pragma once

constexpr int cells_of_the_consumer = 4;
