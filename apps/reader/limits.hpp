// Limits on problem files, far above real use. Past them a file is refused at once.
#pragma once

#include <cstdint>

namespace pudwr::app {

inline constexpr std::int64_t max_problem_file_bytes = 1 << 20;
inline constexpr std::int64_t max_table_file_bytes = 64 << 20;
/// The largest nesting depth of brackets, signs and powers.
inline constexpr int max_nesting = 100;
/// The largest nesting depth after definitions are substituted.
inline constexpr int max_expanded_nesting = 1000;
/// The largest number of operations in all expressions after definitions are substituted.
inline constexpr int max_expanded_operations = 500'000;
inline constexpr int max_entries_in_section = 2000;

}  // namespace pudwr::app
