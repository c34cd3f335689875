// The memory that the limits of the process leave, in bytes.
#pragma once

#include <cstddef>

namespace pudwr::detail {

/// Including what is in use. It is huge if there is no limit.
std::size_t allowed_address_space();
/// What can still be allocated.
double free_memory();
/// The same without the freed blocks that the heap keeps, which cannot hold a thread's stack.
double unmapped_memory();
double bytes_of_a_stack();

}  // namespace pudwr::detail
