// Runs tasks in forked child processes, so that a crash in one does not affect the others.
#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

namespace pudwr::app {

/// This process must have no other threads, since a child would inherit their locks.
class ChildProcesses {
 public:
  struct Ended {
    std::size_t number;
    std::string output;
    std::string failure;  // how the process ended, unless it delivered all its output
    bool lacked_memory = false;
  };

  ChildProcesses() = default;
  /// Kills the children that are still running.
  ~ChildProcesses();
  ChildProcesses(const ChildProcesses&) = delete;
  ChildProcesses& operator=(const ChildProcesses&) = delete;

  /// Runs `task` in a new child process, which exits if its parent dies. Returns false if the
  /// system cannot create the process.
  bool start(std::size_t number, const std::function<std::string()>& task);
  std::size_t running() const { return children_.size(); }
  /// Waits for up to a tenth of a second, and returns the children that have ended.
  std::vector<Ended> collect();

 private:
  struct Child {
    std::size_t number;
    pid_t process;
    int pipe;
    std::string output{};
  };

  std::vector<Child> children_;
};

}  // namespace pudwr::app
