#include "apps/cli/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

FolderLock::FolderLock(std::filesystem::path folder) : folder_(std::move(folder)) { lock(); }

FolderLock::~FolderLock() {
  if (descriptor_ >= 0) close(descriptor_);
}

void FolderLock::make_folder() {
  std::error_code error;
  std::filesystem::create_directories(folder_, error);
  if (error) {
    throw ComputationError("cannot make the folder " + quote(folder_.string()) + ": " +
                           error.message());
  }
  lock();
}

void FolderLock::lock() {
  if (descriptor_ >= 0) return;
  descriptor_ = open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // A file system that has no locks is no reason to refuse a run.
  if (descriptor_ < 0 || flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  close(std::exchange(descriptor_, -1));
  throw InputError("the folder " + quote(folder_.string()) +
                   " is in use by another run. Wait for that to end, or name another with --out");
}

}  // namespace pudwr::app
