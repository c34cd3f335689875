// A folder of results. A manifest lists the files that pudwr wrote there, with their hashes. No
// other file, and none that was changed since, is ever replaced or removed.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "pudwr/process.hpp"

namespace pudwr::app {

/// The name of a file in a VTU series, such as "solution-007.vtu".
std::string series_file(int number);
bool is_series_file(const std::string& name);
std::string mode_file(int number);

class OutputFolder {
 public:
  /// Locks the folder. The files in `inputs` are never replaced, even if pudwr wrote them.
  OutputFolder(std::filesystem::path path, std::vector<std::filesystem::path> inputs);

  const std::filesystem::path& path() const { return path_; }
  /// The files that this object has written.
  std::vector<std::string> written() const { return {written_.begin(), written_.end()}; }

  /// Throws InputError if one of these names is taken by a file that may not be replaced.
  /// "solution.pvd" also covers the VTU files of its series.
  void require_replaceable(const std::vector<std::string>& names) const;

  /// Both functions replace a file atomically, and throw ComputationError if they cannot.
  void write(const std::string& name, std::string_view contents);
  void write_with(const std::string& name,
                  const std::function<void(const std::filesystem::path&)>& writer);

  /// Removes the selected files of earlier runs, which could be mistaken for results of this run.
  void remove_earlier(const std::function<bool(const std::string&)>& selects);
  /// Moves an earlier run's file, if there is one, into a new subfolder "earlier-N".
  void set_aside(const std::string& name);
  /// Removes the copy that set_aside() made, once a complete result has replaced it.
  void discard_copy(const std::string& name);
  /// The subfolder "earlier-N" that set_aside() uses, if it contains anything.
  std::optional<std::filesystem::path> folder_of_copies() const;

 private:
  /// A file is unverified if it was written by a release that kept no manifest, or by a run that
  /// was killed before it could record the hash. Such a file is set aside, and never deleted.
  enum class Owner { nobody, pudwr, unverified, user };

  Owner owner_of(const std::string& name) const;
  void record(const std::string& name, const std::string& hash);
  void make_room_for(const std::string& name, const std::string& hash);

  std::filesystem::path path_;
  std::vector<std::filesystem::path> inputs_;
  FolderLock lock_;
  /// The hashes by file name. A file has two while it is being replaced.
  std::map<std::string, std::set<std::string>> hashes_;
  std::set<std::string> written_;
  std::filesystem::path copies_;
  std::set<std::string> discardable_copies_;
};

}  // namespace pudwr::app
