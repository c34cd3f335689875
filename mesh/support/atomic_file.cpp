
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr {

AtomicFile::AtomicFile(std::filesystem::path target)
    : target_(std::move(target)),
      draft_(target_.string() + "." + std::to_string(getpid()) + ".partial"),
      file_(std::fopen(draft_.c_str(), "wb")) {
  if (file_ == nullptr) fail();
}

AtomicFile::~AtomicFile() {
  if (file_ != nullptr) std::fclose(file_);
  std::remove(draft_.c_str());
}

AtomicFile& AtomicFile::operator<<(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_) != text.size()) fail();
  return *this;
}

void AtomicFile::commit() {
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
  if (std::rename(draft_.c_str(), target_.c_str()) != 0) fail();
}

void AtomicFile::fail() const {
  const std::string cause = std::strerror(errno);
  throw ComputationError("cannot write " + quote(target_.string()) + ": " + cause);
}

void replace_file(const std::filesystem::path& target, std::string_view contents) {
  AtomicFile file(target);
  file << contents;
  file.commit();
}

}  // namespace pudwr
