#include "reports/corridor_report.hpp"

#include <fmt/format.h>

#include "reports/html_page.hpp"
#include "reports/track_formats.hpp"

namespace godwit {
namespace {

constexpr const char* kCorridorScript =
#include "corridor.js.inc"
    ;

}  // namespace

std::string corridor_html(const std::string& name, double height_m, const Corridor& corridor,
                          std::span<const Station> stations, std::span<const Detail> details) {
  const LocalAxes axes(stations.front().place);
  std::vector<std::string> points;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const Eigen::Vector3d at = axes.position_l(stations[i].place);
    points.push_back(fmt::format("[{:.1f},{:.1f},\"{}\"]", at.y(), at.x(), to_string(details[i])));
  }
  std::vector<std::vector<std::string>> rows{{"From, km", "To, km", "Detail"}};
  for (const Stretch& stretch : corridor.stretches) {
    rows.push_back({fmt::format("{:.2f}", stretch.from_m / 1000), fmt::format("{:.2f}", stretch.to_m / 1000),
                    std::string(to_string(stretch.detail))});
  }
  const std::string body =
      html_element("p", fmt::format("A corridor {:.0f} m wide at {:.2f} m a pixel, judged for a camera {:.0f} m above "
                                    "the ground. It cannot know what has changed since the photograph.",
                                    corridor.width_m, corridor.pixel_m, height_m)) +
      html_chart("route", "The route, coloured by the ground's detail", true) + html_table(rows);
  return html_page("Godwit: " + name, body, fmt::format(R"({{"version":1,"stations":[{}]}})", fmt::join(points, ",")),
                   kCorridorScript);
}

}  // namespace godwit
