// The fixture for tests of the built program.
#pragma once

#include <sys/wait.h>

#include "tests/support/expect.hpp"

namespace pudwr::test {

/// The sanitizers cannot work under a limit on memory, and an emulator ignores or shares it.
#if defined(PUDWR_SANITIZE) || defined(PUDWR_EMULATED)
inline constexpr bool can_limit_memory = false;
#else
inline constexpr bool can_limit_memory = true;
#endif

/// Runs the built program in an empty folder.
class Program : public testing::Test {
 protected:
  /// `before` is shell text that goes in front of the command.
  int run(const std::string& arguments, const std::string& before = "") {
    const std::string command = "cd '" + folder.path().string() + "' && " + before +
                                " '" PUDWR_PROGRAM "' " + arguments + " >out 2>err";
    const int status = std::system(command.c_str());
    out = file("out");
    err = file("err");
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }
  std::string file(const std::string& name) const { return contents_of(folder.path() / name); }
  bool exists(const std::string& name) const {
    return std::filesystem::exists(folder.path() / name);
  }
  std::ptrdiff_t saved_levels(const std::string& results) const {
    return std::ranges::count(file(results + "/levels.csv"), '\n') - 1;
  }

  Scratch folder;
  std::string out;
  std::string err;
};

}  // namespace pudwr::test
