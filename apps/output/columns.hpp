// The columns of levels.csv. Users' scripts rely on their names and order, so those must not
// change.
#pragma once

#include "pudwr/level.hpp"
#include "pudwr/picture.hpp"

namespace pudwr::app {

struct Column {
  std::string name;
  std::optional<double> value;
  bool is_count = false;
};

/// The columns that come before those of the goals.
std::vector<Column> estimator_columns(const Level& level);
/// The columns that come after those of the goals.
std::vector<Column> later_columns(const Level& level);
std::vector<Column> all_columns(const Level& level);

/// The column's value as text that reads back as the same number; empty if it is unknown.
std::string exact_text(const Column& column);

std::string levels_csv(const std::vector<Level>& levels);
std::string history_csv(const std::vector<Moment>& history, const Level& level);

std::string profile_csv(const drawing::Profile& profile);
/// "profile-NAME.csv"
std::string profile_file(const std::string& name);
/// Whether a file name has the form "profile-NAME.csv", with a NAME that is valid on any file
/// system.
bool is_profile_file(const std::string& file);

}  // namespace pudwr::app
