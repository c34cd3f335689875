// A file that is replaced whole or not at all.
#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace pudwr::detail {

/// Writes beside the target and renames on commit(). Failures throw ComputationError and leave
/// the target as it was.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path target);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  AtomicFile& operator<<(std::string_view text);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path target_;
  std::filesystem::path draft_;
  std::FILE* file_;
};

void replace_file(const std::filesystem::path& target, std::string_view contents);

}  // namespace pudwr::detail
