// Which files in a folder are results of ours. No other is ever replaced or removed.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace pudwr::app {

class OwnFiles {
 public:
  /// Looks at the folder as it is now. The problem's inputs never count, whoever wrote them.
  OwnFiles(std::filesystem::path folder, const std::vector<std::filesystem::path>& inputs);

  /// Throws InputError if one of these names is taken by another file. "solution.pvd" stands for
  /// its series too.
  void require_free(const std::vector<std::string>& names) const;
  /// An earlier run's or sweep's files would mislead beside this one's.
  void remove_all_but(const std::string& name) const;

 private:
  std::filesystem::path folder_;
  std::vector<std::string> ours_;
  std::vector<std::string> foreign_;
};

}  // namespace pudwr::app
