#include "apps/cli/child_processes.hpp"

#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <utility>

#include "apps/cli/ticker.hpp"

namespace pudwr::app {
namespace {

constexpr int status_without_memory = 12;

/// The child exits without running destructors, which would release the parent's resources.
[[noreturn]] void run_as_child(const std::function<std::string()>& task, int pipe, pid_t parent) {
  try {
    const Ticker orphan_watch([parent] {
      if (getppid() != parent) std::_Exit(1);
    });
    std::FILE* const stream = fdopen(pipe, "w");
    const std::string output = task();
    const bool is_sent = stream != nullptr &&
                         std::fwrite(output.data(), 1, output.size(), stream) == output.size() &&
                         std::fflush(stream) == 0;
    std::_Exit(is_sent ? 0 : 1);
  } catch (const std::bad_alloc&) {
    std::_Exit(status_without_memory);
  } catch (const std::exception&) {
    std::_Exit(1);
  }
}

void wait_for_child(pid_t process, ChildProcesses::Ended& ended) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) continue;
  if (WIFSIGNALED(status)) {
    ended.failure =
        "by signal " + std::to_string(WTERMSIG(status)) + " (" + strsignal(WTERMSIG(status)) + ")";
  } else if (status != 0) {
    ended.lacked_memory = WEXITSTATUS(status) == status_without_memory;
    ended.failure = ended.lacked_memory ? "for lack of memory (max_memory)"
                                        : "with status " + std::to_string(WEXITSTATUS(status));
  }
}

}  // namespace

ChildProcesses::~ChildProcesses() {
  for (const Child& child : children_) kill(child.process, SIGKILL);
  for (const Child& child : children_) {
    close(child.pipe);
    Ended ignored{};
    wait_for_child(child.process, ignored);
  }
}

bool ChildProcesses::start(std::size_t number, const std::function<std::string()>& task) {
  std::signal(SIGCHLD, SIG_DFL);  // an inherited SIG_IGN would discard exit statuses
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return false;
  const pid_t parent = getpid();
  const pid_t process = fork();
  if (process == 0) {
    close(ends[0]);
    run_as_child(task, ends[1], parent);
  }
  close(ends[1]);
  if (process < 0) {
    close(ends[0]);
    return false;
  }
  children_.push_back({number, process, ends[0]});
  return true;
}

std::vector<ChildProcesses::Ended> ChildProcesses::collect() {
  std::vector<pollfd> pipes;
  for (const Child& child : children_) pipes.push_back({child.pipe, POLLIN, 0});
  std::vector<Ended> ended;
  if (poll(pipes.data(), static_cast<nfds_t>(pipes.size()), 100) <= 0) return ended;
  for (std::size_t i = 0; i < pipes.size(); ++i) {
    if (pipes[i].revents == 0) continue;
    Child& child = children_[i];
    std::array<char, 1 << 16> buffer;
    const ssize_t count = read(child.pipe, buffer.data(), buffer.size());
    if (count > 0) child.output.append(buffer.data(), count);
    if (count > 0 || (count < 0 && errno == EINTR)) continue;
    close(std::exchange(child.pipe, -1));
    ended.push_back({child.number, std::move(child.output), ""});
    wait_for_child(child.process, ended.back());
  }
  std::erase_if(children_, [](const Child& child) { return child.pipe < 0; });
  return ended;
}

}  // namespace pudwr::app
