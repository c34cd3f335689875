// The program as the system sees it: signals, memory, and ending in good order.
#pragma once

#include <cmath>
#include <string>

namespace pudwr::app {

/// From now on Ctrl-C, SIGTERM and SIGHUP only set a flag; a second Ctrl-C ends the program at
/// once. A closed pipe or a limit on file sizes no longer ends it.
void catch_signals();
bool was_interrupted();
void throw_if_interrupted();
/// A caller that cannot end the program itself when it is killed, as Python cannot, puts its
/// process number in PUDWR_CALLER. Its end then counts as an interrupt.
void interrupt_if_orphaned();

/// For ThreadCount: with none asked for, no more than the control group has cores.
int threads_to_use(int asked);

/// Makes an allocation throw beyond so many bytes in all, or what is free, or what the control
/// group allows: before the system has to kill the program.
void limit_memory(double asked = INFINITY);
/// Has the heap keep what one level frees for the next, in large pages. Taking fresh pages from the
/// system would cost up to a quarter of a run.
void keep_freed_memory(int threads);
double peak_memory_in_megabytes();

/// The cause of the exception that is being handled, in words for the user.
std::string describe_current_exception();

}  // namespace pudwr::app
