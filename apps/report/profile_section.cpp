#include "apps/report/profile_section.hpp"

#include "apps/output/columns.hpp"
#include "apps/report/page.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

std::string profile_section(const std::vector<drawing::Profile>& profiles, bool has_time) {
  if (profiles.empty()) return "";
  std::string html = "<h2>Profiles</h2><div class='grid'>";
  for (const drawing::Profile& profile : profiles) {
    Plot plot{.title = profile.name,
              .logarithmic = false,
              .x_label = "distance s",
              .logarithmic_x = false};
    for (std::size_t c = 0; c < profile.components.size(); ++c) {
      Series& series = plot.series.emplace_back(Series{
          .label = profile.components.size() > 1 ? profile.components[c] : "", .is_curve = true});
      for (const drawing::Profile::Sample& sample : profile.samples) {
        series.points.push_back({sample.distance, sample.values[c]});
      }
    }
    html += figure(
        plot, (profile.tag.empty() ? "From " : "Along " + profile.tag + ", from ") +
                  to_text(profile.samples.front().point) + " to " +
                  to_text(profile.samples.back().point) + (has_time ? ", at the final time" : "") +
                  ". The values have no error bar, and are in " + profile_file(profile.name) + ".");
  }
  return html + "</div>";
}

}  // namespace pudwr::app
