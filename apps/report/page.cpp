#include "apps/report/page.hpp"

#include "apps/reader/adapt_keys.hpp"
#include "apps/reader/bundled.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

std::string element(const std::string& tag, const std::string& text, const std::string& css_class) {
  return "<" + tag + (css_class.empty() ? "" : " class='" + css_class + "'") + ">" +
         escape_markup(text) + "</" + tag + ">";
}

std::string figure(const Plot& plot, const std::string& caption) {
  return figure(to_svg(plot), caption);
}

std::string figure(const std::string& svg, const std::string& caption) {
  return "<figure class='plot'>" + svg + element("figcaption", caption) + "</figure>";
}

std::string solution_pictures() {
  return "<div id='solution' class='grid'></div><noscript>The pictures need JavaScript.</noscript>"
         "<p class='note'>Hold Ctrl and scroll, or double-click, to zoom; drag to move; Esc "
         "resets.</p>";
}

std::string level_pictures() {
  return "<div><p class='controls'><input id='level' type='range' min='0' aria-label='level'>"
         "<label>field <select id='component'></select></label><span id='status'></span></p>"
         "<div id='panels' class='grid'></div></div>";
}

std::string problem_section(const ProblemFile& file) {
  std::vector<std::string> settings;
  for (const std::string& definition : file.overrides.definitions) {
    settings.push_back("--set " + definition);
  }
  for (const auto& [key, value] : describe_options(file.options)) {
    if (!file.options.digits || applies_with_digits(key)) {
      settings.push_back(option_name(key) + " " + value);
    }
  }
  constexpr std::size_t longest = 200'000;
  const std::string text =
      file.text.size() <= longest
          ? file.text
          : file.text.substr(0, file.text.rfind('\n', longest) + 1) + "... (the file goes on)";
  return "<h2>Problem</h2>" + element("pre", text) +
         element("p", "Run by pudwr " PUDWR_VERSION " with " + join(settings, " "), "note");
}

std::string page(const std::string& title, const std::string& body, const std::string& album) {
  std::string scripts;
  if (!album.empty()) {
    scripts = "<script id='album' type='application/json'>" + album + "</script>";
    for (const char* name : {"tiles.js", "painter.js", "panel.js", "viewer.js"}) {
      scripts += "<script>" + std::string(embedded_files().at(name)) + "</script>";
    }
  }
  return "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>"
         "<meta name='viewport' content='width=device-width, initial-scale=1'>" +
         element("title", title + " - pudwr") + "<style>" +
         std::string(embedded_files().at("style.css")) + "</style></head><body>\n" + body +
         scripts + "</body></html>\n";
}

}  // namespace pudwr::app
