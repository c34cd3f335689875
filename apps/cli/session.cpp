#include "apps/cli/session.hpp"

#include "pudwr/libraries.hpp"
#include "pudwr/process.hpp"

namespace pudwr::app {

Session::Session(const CommandLine& line)
    : threads(threads_to_use(line.threads)), progress(!line.quiet) {
  catch_signals();
  reserve_blas_workspace();
  limit_memory();
}

void Session::limit_memory_for(const ProblemFile& file) {
  limit_memory(file.max_memory);
  keep_freed_memory(ThreadCount::current());
}

}  // namespace pudwr::app
