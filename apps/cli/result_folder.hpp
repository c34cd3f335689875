// Writes the result files of a run. Nothing is touched until the first level is finished, and each
// file is replaced atomically.
#pragma once

#include "apps/cli/arguments.hpp"
#include "apps/cli/output_folder.hpp"
#include "apps/output/run_record.hpp"
#include "apps/report/album.hpp"

namespace pudwr::app {

class ResultFolder {
 public:
  ResultFolder(const CommandLine& line, const ProblemFile& file, bool has_time);

  const std::filesystem::path& path() const { return files.path(); }
  std::size_t saved_levels() const { return saved_levels_; }
  /// Throws ComputationError if a file cannot be written.
  void add_level(RunRecord& run, const Computation& computation);
  /// Writes the final files. If one fails, it records that in `run` and goes on with the others.
  void finish(RunRecord& run, const Computation& computation);

  OutputFolder files;

 private:
  void write_vtu(const std::string& name, const Computation& computation);
  void write_tables(RunRecord& run);

  bool no_vtu_;
  bool vtu_every_level_;
  Album album_;
  std::size_t saved_levels_ = 0;
};

}  // namespace pudwr::app
