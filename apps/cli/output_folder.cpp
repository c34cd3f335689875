#include "apps/cli/output_folder.hpp"

#include <algorithm>
#include <array>
#include <fstream>

#include "apps/output/columns.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

namespace fs = std::filesystem;

constexpr const char* manifest_name = ".pudwr-manifest";
constexpr const char* unknown_hash = "-";

/// The 64-bit FNV-1a hash. It is stored in the manifest, so it must be the same in every build.
struct ContentHash {
  void add(std::string_view bytes) {
    for (const unsigned char byte : bytes) value = (value ^ byte) * 0x100000001b3;
  }
  std::string text() const { return std::to_string(value); }

  std::uint64_t value = 0xcbf29ce484222325;
};

std::string_view next_block(std::ifstream& stream, std::string& buffer) {
  buffer.resize(1 << 16);
  return {buffer.data(),
          static_cast<std::size_t>(stream.read(buffer.data(), std::ssize(buffer)).gcount())};
}

std::string hash_of_file(const fs::path& file) {
  ContentHash hash;
  std::string buffer;
  for (std::ifstream stream(file, std::ios::binary); stream;) hash.add(next_block(stream, buffer));
  return hash.text();
}

bool is_result_name(const std::string& name) {
  constexpr std::array names{"summary.json", "levels.csv",   "history.csv",
                             "sweep.csv",    "compare.csv",  "report.html",
                             "mesh.svg",     "solution.vtu", "solution.pvd"};
  const bool is_mode =
      name.size() < 16 && name == mode_file(std::atoi(name.c_str() + name.find('-') + 1));
  return is_series_file(name) || is_mode || is_profile_file(name) ||
         std::ranges::count(names, name) > 0;
}

/// Whether this is a temporary file such as "levels.csv.1234.partial", which AtomicFile leaves
/// behind if the program is killed.
bool is_stale_draft(const fs::path& file) {
  const std::string process = file.stem().extension().string();
  const std::string target = file.stem().stem().string();
  return file.extension() == ".partial" && process.size() > 1 &&
         process.find_first_not_of("0123456789", 1) == std::string::npos &&
         (is_result_name(target) || target == manifest_name);
}

/// Whether a run, a sweep or a comparison has written here. Releases before 0.4 kept no manifest.
bool holds_results(const fs::path& folder) {
  const auto starts_with_mark = [&](const char* name, const char* mark) {
    std::error_code ignored;
    if (!fs::is_regular_file(folder / name, ignored)) return false;
    std::ifstream stream(folder / name, std::ios::binary);
    std::string buffer;
    return next_block(stream, buffer).find(mark) != std::string_view::npos;
  };
  return starts_with_mark("summary.json", "\"pudwr_version\"") ||
         starts_with_mark("sweep.csv", ".error_bar") ||
         starts_with_mark("compare.csv", ",level,cells,dofs,");
}

}  // namespace

std::string series_file(int number) {
  const std::string digits = std::to_string(number);
  return "solution-" + std::string(3 - std::min<std::size_t>(3, digits.size()), '0') + digits +
         ".vtu";
}

std::string mode_file(int number) { return "mode-" + std::to_string(number) + ".vtu"; }

bool is_series_file(const std::string& name) {
  return name.starts_with("solution-") && name.size() < 20 &&
         name == series_file(std::atoi(name.c_str() + name.find('-') + 1));
}

OutputFolder::OutputFolder(fs::path path, std::vector<fs::path> inputs)
    : path_(std::move(path)), inputs_(std::move(inputs)), lock_(path_) {
  std::ifstream manifest(path_ / manifest_name);
  const bool lacks_manifest = !manifest && holds_results(path_);
  for (std::string hash, name; manifest >> hash >> name;) {
    if (is_result_name(name)) hashes_[name].insert(hash);
  }
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored)) {
    const std::string name = entry.path().filename().string();
    if (is_stale_draft(name)) fs::remove(entry.path(), ignored);
    if (lacks_manifest && is_result_name(name)) hashes_[name] = {unknown_hash};
  }
}

OutputFolder::Owner OutputFolder::owner_of(const std::string& name) const {
  const fs::path file = path_ / name;
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) return Owner::nobody;
  const auto is_this = [&](const fs::path& input) { return fs::equivalent(input, file, ignored); };
  const auto known = hashes_.find(name);
  if (known == hashes_.end() || std::ranges::any_of(inputs_, is_this)) return Owner::user;
  if (known->second.contains(hash_of_file(file))) return Owner::pudwr;
  return known->second.contains(unknown_hash) ? Owner::unverified : Owner::user;
}

void OutputFolder::require_replaceable(const std::vector<std::string>& names) const {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored)) {
    const std::string name = entry.path().filename().string();
    const bool is_needed = std::ranges::count(names, name) > 0 ||
                           (is_series_file(name) && std::ranges::count(names, "solution.pvd") > 0);
    if (!is_needed || owner_of(name) != Owner::user) continue;
    throw InputError("the results would replace " + quote(entry.path().string()) +
                     ", which is an input, was not written by pudwr, or was changed since. Move "
                     "it, or name another folder with --out");
  }
}

void OutputFolder::record(const std::string& name, const std::string& hash) {
  hashes_[name].insert(hash);
  std::string text;
  for (const auto& [file, hashes] : hashes_) {
    for (const std::string& one : hashes) text += join({one, file}, " ") + "\n";
  }
  replace_file(path_ / manifest_name, text);
}

void OutputFolder::make_room_for(const std::string& name, const std::string& hash) {
  if (!written_.contains(name)) {
    const Owner owner = owner_of(name);
    if (owner == Owner::unverified || owner == Owner::user) set_aside(name);
  }
  record(name, hash);
}

void OutputFolder::write(const std::string& name, std::string_view contents) {
  ContentHash hash;
  hash.add(contents);
  make_room_for(name, hash.text());
  replace_file(path_ / name, contents);
  hashes_[name] = {hash.text()};
  written_.insert(name);
}

void OutputFolder::write_with(const std::string& name,
                              const std::function<void(const fs::path&)>& writer) {
  make_room_for(name, unknown_hash);
  writer(path_ / name);
  written_.insert(name);
  hashes_.erase(name);
  record(name, hash_of_file(path_ / name));
}

void OutputFolder::remove_earlier(const std::function<bool(const std::string&)>& selects) {
  std::erase_if(hashes_, [&](const auto& entry) {
    const std::string& name = entry.first;
    std::error_code ignored;
    return selects(name) && !written_.contains(name) && owner_of(name) == Owner::pudwr &&
           fs::remove(path_ / name, ignored);
  });
}

void OutputFolder::set_aside(const std::string& name) {
  const Owner owner = owner_of(name);
  if (owner == Owner::nobody) return;
  std::error_code error;
  for (int number = 1; copies_.empty(); ++number) {
    const fs::path candidate = path_ / ("earlier-" + std::to_string(number));
    if (!fs::exists(fs::symlink_status(candidate, error))) copies_ = candidate;
  }
  fs::create_directory(copies_, error);
  fs::rename(path_ / name, copies_ / name, error);
  if (error) {
    throw ComputationError("cannot move " + quote((path_ / name).string()) +
                           " out of the way: " + error.message());
  }
  hashes_.erase(name);
  if (owner == Owner::pudwr) discardable_copies_.insert(name);
}

void OutputFolder::discard_copy(const std::string& name) {
  if (discardable_copies_.erase(name) == 0) return;
  std::error_code ignored;
  fs::remove(copies_ / name, ignored);
  if (fs::remove(copies_, ignored)) copies_.clear();  // only if it is empty
}

std::optional<fs::path> OutputFolder::folder_of_copies() const {
  return copies_.empty() ? std::nullopt : std::optional(copies_);
}

}  // namespace pudwr::app
