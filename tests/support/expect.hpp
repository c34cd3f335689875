// What the tests of every layer share.
#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

#include "mesh/support/parallel.hpp"
#include "mesh/support/vector.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

/// The statement throws that exception, and its message holds the text.
#define EXPECT_ERROR(Exception, statement, text) \
  EXPECT_THAT([&] { statement; }, ::testing::ThrowsMessage<Exception>(::testing::HasSubstr(text)))

namespace pudwr::test {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

inline const std::filesystem::path source_folder = PUDWR_SOURCE_DIR;

inline double distance(detail::Vector a, detail::ConstView b) {
  detail::add_scaled(a, -1, b);
  return detail::max_norm(a);
}

inline std::string contents_of(const std::filesystem::path& file) {
  return read_file(file, 1 << 30);
}

/// While it lives, every loop that can be shared among threads is.
struct AlwaysThreaded {
  AlwaysThreaded() { detail::insists_on_threads = true; }
  ~AlwaysThreaded() { detail::insists_on_threads = false; }
};

/// An empty folder for one test, removed afterwards.
class Scratch {
 public:
  Scratch() {
    std::string pattern = (std::filesystem::temp_directory_path() / "pudwr-XXXXXX").string();
    if (mkdtemp(pattern.data()) == nullptr) throw Error("cannot make a temporary folder");
    path_ = pattern;
  }
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::string& name, std::string_view contents) const {
    std::filesystem::create_directories((path_ / name).parent_path());
    std::ofstream(path_ / name, std::ios::binary) << contents;
    return path_ / name;
  }

 private:
  std::filesystem::path path_;
};

}  // namespace pudwr::test
