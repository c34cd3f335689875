// The files of a run. Nothing is touched until the first level is finished, and each file is
// replaced whole or not at all.
#pragma once

#include "apps/cli/arguments.hpp"
#include "apps/cli/folder_lock.hpp"
#include "apps/cli/own_files.hpp"
#include "apps/output/run_record.hpp"
#include "apps/report/album.hpp"

namespace pudwr::app {

class ResultFolder {
 public:
  ResultFolder(const CommandLine& line, const ProblemFile& file, bool has_time);

  const std::filesystem::path& path() const { return path_; }
  std::size_t saved_levels() const { return saved_levels_; }
  /// Throws ComputationError if a file cannot be written.
  void add_level(const RunRecord& run, const Computation& computation);
  /// Writes what it can, and records in `run` if something fails.
  void finish(RunRecord& run, const Computation& computation);

 private:
  std::filesystem::path path_;
  FolderLock lock_;
  OwnFiles earlier_;
  bool no_vtu_;
  bool vtu_every_level_;
  Album album_;
  std::size_t saved_levels_ = 0;
};

}  // namespace pudwr::app
