// What the pudwr program asks of the operating system. It is for pudwr's own use, and may change.
#pragma once

#include <cmath>
#include <filesystem>
#include <vector>

namespace pudwr {

/// From now on Ctrl-C, SIGTERM and SIGHUP only set a flag, at which any level that is being
/// computed throws Error. A second Ctrl-C ends the program at once. A closed pipe or a limit on
/// file sizes no longer ends it.
void catch_signals();
bool was_interrupted();
/// A caller that cannot end the program when it is itself killed, such as Python, puts its process
/// number in PUDWR_CALLER. This sets the flag if that process has ended.
void interrupt_if_orphaned();

/// The argument for ThreadCount. If `asked` is 0, it is at most the cores of the control group.
int threads_to_use(int asked);

/// The bytes that the machine and the control group can still give.
double available_memory();
/// Makes allocations throw std::bad_alloc before the system would kill the program: beyond `asked`
/// bytes in all, the free memory, or the limit of the control group. A system without /proc gets no
/// such limit, but levels are still planned to fit.
void limit_memory(double asked = INFINITY);
/// Makes the heap keep, in large pages, what one level frees for the next. Taking fresh pages from
/// the system would cost up to a quarter of a run.
void keep_freed_memory(int threads);
double peak_memory_in_megabytes();

/// Keeps two runs out of one folder, until it is destroyed or the process ends. The lock is on a
/// file, because under NFS the lock of a folder holds on one host only.
class FolderLock {
 public:
  /// Makes the folder if need be, and removes it again if it stays empty. Throws InputError if it
  /// is in use.
  explicit FolderLock(const std::filesystem::path& folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

 private:
  std::filesystem::path file_;
  std::vector<std::filesystem::path> made_;  // the innermost first
  int descriptor_ = -1;
};

}  // namespace pudwr
