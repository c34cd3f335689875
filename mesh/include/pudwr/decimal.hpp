// Reads decimal numbers, whatever the locale. pudwr.hpp does not include this.
#pragma once

#include <charconv>

namespace pudwr {

/// As std::from_chars for a double, which libc++ lacks before version 20, but it reads neither
/// "inf" nor "nan". The result is correctly rounded.
std::from_chars_result read_decimal(const char* first, const char* last, double& number);

}  // namespace pudwr
