#include "apps/cli/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

FolderLock::FolderLock(const std::filesystem::path& folder) {
  std::error_code error;
  for (auto missing = folder;
       missing.has_relative_path() && !exists(symlink_status(missing, error));
       missing = missing.parent_path()) {
    made_.push_back(missing);
  }
  std::filesystem::create_directories(folder, error);
  if (error) {
    throw ComputationError("cannot make the folder " + quote(folder.string()) + ": " +
                           error.message());
  }
  descriptor_ = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // A file system that has no locks is no reason to refuse a run.
  if (descriptor_ < 0 || flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  close(std::exchange(descriptor_, -1));
  throw InputError("the folder " + quote(folder.string()) +
                   " is in use by another run. Wait for that to end, or name another with --out");
}

FolderLock::~FolderLock() {
  for (const std::filesystem::path& folder : made_) rmdir(folder.c_str());  // only if it is empty
  if (descriptor_ >= 0) close(descriptor_);
}

}  // namespace pudwr::app
