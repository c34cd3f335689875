// Keeps two runs out of one folder. The lock is on a file, since under NFS the lock of a folder
// holds on one host only. It ends with the process, however that ends.
#pragma once

#include <filesystem>
#include <vector>

namespace pudwr::app {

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

}  // namespace pudwr::app
