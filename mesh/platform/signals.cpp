#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>

#include "pudwr/process.hpp"

namespace pudwr {
namespace {

std::atomic<bool> interrupted = false;

void note_interruption(int signal) {
  if (interrupted && signal == SIGINT) std::_Exit(1);
  interrupted = true;
}

}  // namespace

void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const bool was_ignored = std::signal(signal, note_interruption) == SIG_IGN;
    if (was_ignored && signal == SIGHUP) std::signal(signal, SIG_IGN);  // as under nohup
  }
  interrupt_if_orphaned();
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
}

bool was_interrupted() { return interrupted; }

void interrupt_if_orphaned() {
  static const char* const caller = std::getenv("PUDWR_CALLER");
  static const pid_t first_parent = getppid();
  if (caller != nullptr && (getppid() != first_parent || kill(std::atoi(caller), 0) != 0)) {
    interrupted = true;
  }
}

}  // namespace pudwr
