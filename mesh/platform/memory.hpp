// Queries how many bytes of memory the process may still use under its resource limits.
#pragma once

#include <cstddef>

namespace pudwr::detail {

/// The process's limit on address space, including what is in use. It is huge if there is no limit.
std::size_t allowed_address_space();
/// The bytes that can still be allocated.
double free_memory();
/// As free_memory(), but without the freed blocks that malloc retains. Thread stacks cannot use
/// those.
double unmapped_memory();
double bytes_of_a_stack();

}  // namespace pudwr::detail
