#include "dwr/time/slab_store.hpp"

#include <unistd.h>
#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <string>

#include "mesh/platform/memory.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

void require_file_works(bool works) {
  if (works) return;
  throw ComputationError(std::string("cannot keep the time steps in a temporary file: ") +
                         std::strerror(errno));
}

/// Opens a temporary file that has no name. Unlike tmpfile(), this respects TMPDIR.
std::FILE* nameless_file() {
  const char* const folder = std::getenv("TMPDIR");
  std::string name =
      std::string(folder != nullptr && *folder != 0 ? folder : "/tmp") + "/pudwr-XXXXXX";
  const int descriptor = mkstemp(name.data());
  if (descriptor < 0) return nullptr;
  unlink(name.c_str());
  return fdopen(descriptor, "w+b");
}

}  // namespace

void SlabStore::push(const Vector& values) {
  bytes_ += sizeof(double) * values.size();
  if (bytes_ > budget_ && !file_) {
    file_.reset(nameless_file());
    // If no temporary file can be made, raise the memory budget to an eighth of the allowed address
    // space. A level has two such stores.
    if (!file_) budget_ = std::max(budget_, allowed_address_space() / 8);
  }
  if (bytes_ <= budget_) {
    in_memory_.push_back(values);
    return;
  }
  require_file_works(file_ && std::fwrite(values.data(), sizeof(double), values.size(),
                                          file_.get()) == values.size());
  sizes_in_file_.push_back(values.size());
}

Vector SlabStore::pop() {
  Vector values;
  if (sizes_in_file_.empty()) {
    values = std::move(in_memory_.back());
    in_memory_.pop_back();
  } else {
    values.resize(sizes_in_file_.back());
    sizes_in_file_.pop_back();
    const auto back = -static_cast<long>(sizeof(double) * values.size());
    require_file_works(std::fseek(file_.get(), back, SEEK_CUR) == 0 &&
                       std::fread(values.data(), sizeof(double), values.size(), file_.get()) ==
                           values.size() &&
                       std::fseek(file_.get(), back, SEEK_CUR) == 0);
  }
  bytes_ -= sizeof(double) * values.size();
  return values;
}

}  // namespace pudwr::detail
