// The parts of a report's page, which is one file that needs no network.
#pragma once

#include "apps/reader/problem_file.hpp"
#include "apps/report/plot.hpp"

namespace pudwr::app {

/// An HTML element with escaped text. All text enters the page through this function.
std::string element(const std::string& tag, const std::string& text,
                    const std::string& css_class = "");
/// A plot, with a sentence on what to see in it.
std::string figure(const Plot& plot, const std::string& caption);
std::string figure(const std::string& svg, const std::string& caption);

/// Placeholders that viewer.js fills from the album; a page has each at most once.
std::string solution_pictures();
std::string level_pictures();

/// The file's text, and the options that were used.
std::string problem_section(const ProblemFile& file);

/// Builds the whole HTML page. `album` is the picture data from Album::json, or empty for a page
/// without pictures.
std::string page(const std::string& title, const std::string& body, const std::string& album);

}  // namespace pudwr::app
