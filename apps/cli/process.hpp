// The program as the system sees it: signals, memory, and ending in good order.
#pragma once

#include <string>

namespace pudwr::app {

/// From now on Ctrl-C, SIGTERM and SIGHUP only set a flag; a second Ctrl-C ends the program at
/// once. A closed pipe or a limit on file sizes no longer ends it.
void catch_signals();
bool was_interrupted();

/// Makes an allocation beyond the free memory throw, before the system has to kill the program.
void limit_memory_to_what_is_free();
/// Has large arrays go back to the system when freed. Else the holes that each level leaves are
/// too small for the next, and add a tenth to the memory in use.
void return_large_blocks();
double peak_memory_in_megabytes();

/// The cause of the exception that is being handled, in words for the user.
std::string describe_current_exception();

}  // namespace pudwr::app
