// Keeps two runs out of one folder. The lock is on the folder itself, so it leaves no file behind,
// and it ends with the process however that ends.
#pragma once

#include <filesystem>

namespace pudwr::app {

class FolderLock {
 public:
  /// Locks the folder if it exists. Throws InputError if it is in use.
  explicit FolderLock(std::filesystem::path folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  /// Makes the folder if need be, and locks it.
  void make_folder();

 private:
  void lock();

  std::filesystem::path folder_;
  int descriptor_ = -1;
};

}  // namespace pudwr::app
