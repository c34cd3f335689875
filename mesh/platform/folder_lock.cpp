#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "pudwr/error.hpp"
#include "pudwr/process.hpp"
#include "pudwr/text.hpp"

namespace pudwr {

FolderLock::FolderLock(const std::filesystem::path& folder) : file_(folder / ".pudwr-lock") {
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
  while (true) {
    descriptor_ = open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    // If the folder is not writable, the attempt to write the first result reports why.
    if (descriptor_ < 0) return;
    // Only a lock held by another process counts. On a file system without locks, the run proceeds.
    const bool is_in_use = flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    // The previous run may have deleted the lock file between open() and flock(). If so, try again.
    struct stat locked {};
    if (!is_in_use && (fstat(descriptor_, &locked) != 0 || locked.st_nlink > 0)) return;
    close(std::exchange(descriptor_, -1));
    if (!is_in_use) continue;
    throw InputError("the folder " + quote(folder.string()) +
                     " is in use by another run. Wait for that to end, or name another with --out");
  }
}

FolderLock::~FolderLock() {
  if (descriptor_ >= 0) unlink(file_.c_str());
  if (descriptor_ >= 0) close(descriptor_);
  // Remove the folders that the constructor created. rmdir leaves those that are not empty.
  for (const std::filesystem::path& folder : made_) rmdir(folder.c_str());
}

}  // namespace pudwr
