#include "reports/corridor_report.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "logs/video/image_file.hpp"
#include "reports/html_page.hpp"

namespace godwit {
namespace {

constexpr const char* kCorridorScript =
#include "corridor.js.inc"
    ;

/// The map under the stations, as JSON. Its middle and sides are in the grid's pixels.
std::string backdrop_json(const Map& map, const MapGrid& grid, const Eigen::AlignedBox2d& box_m) {
  constexpr double kLongestSidePx = 1600;
  constexpr std::uint8_t kHoleGrey = 245;
  const double pixel_m =
      std::max({box_m.sizes().maxCoeff() / kLongestSidePx, map.pixel_m(), kFinestUnderlaidPixelM * 2});
  const Eigen::Array2i size_px = (box_m.sizes() / pixel_m).array().ceil().max(16).cast<int>();
  GroundImage image(size_px.prod());
  // Row by row, so that it has the same even steps of longitude as the route that is drawn on it.
  for (int row = 0; row < size_px.y(); ++row) {
    const Eigen::Vector2d middle_m = box_m.center() + Eigen::Vector2d(0, (row - (size_px.y() - 1) / 2.0) * pixel_m);
    const Geodetic middle = grid.place_of({}, middle_m);
    const double step_m = ground_distance_m(middle, grid.place_of({}, middle_m + Eigen::Vector2d(pixel_m, 0)));
    map.draw({.centre = middle, .pixel_m = step_m, .width = size_px.x(), .height = 1}, 0,
             std::span(image).subspan(row * size_px.x(), size_px.x()));
  }
  std::ranges::replace(image, 0, kHoleGrey);
  return fmt::format(R"({{"east":{:.1f},"north":{:.1f},"width":{:.1f},"height":{:.1f},"url":"{}"}})",
                     box_m.center().x(), -box_m.center().y(), pixel_m * size_px.x(), pixel_m * size_px.y(),
                     jpeg_data_url(encode_jpeg({{}, image.data(), size_px.x(), size_px.y(), size_px.x()}, 5)));
}

}  // namespace

std::string corridor_html(const std::string& name, double height_m, const Corridor& corridor,
                          std::span<const Outlook> outlooks, const Map& map) {
  const MapGrid grid(outlooks.front().station.place, 1);
  Eigen::AlignedBox2d box_m;
  std::vector<std::string> points;
  for (const Outlook& outlook : outlooks) {
    const Eigen::Vector2d at_m = grid.pixel_of(outlook.station.place, 0);
    const Eigen::Vector2d margin_m = Eigen::Vector2d::Constant(corridor.width_m / 2);
    box_m.extend(at_m - margin_m).extend(at_m + margin_m);
    points.push_back(fmt::format(R"([{:.1f},{:.1f},"{}",{:.3f},{:.1f}])", at_m.x(), -at_m.y(),
                                 to_string(outlook.detail), outlook.station.distance_m / 1000, outlook.radius95_m));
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
      html_chart("route", "The route on the map, coloured by where fixes are to be expected", true) +
      html_element("h2", "The radius to expect") +
      html_element("p", "If GNSS is lost at the start, and the camera sees the ground throughout.") +
      html_chart("radius", "The expected radius along the route") + html_table(rows) +
      (corridor.credit.empty() ? "" : html_element("p", corridor.credit));
  return html_page("Godwit: " + name, body,
                   fmt::format(R"({{"version":1,"stations":[{}],"backdrop":{}}})", fmt::join(points, ","),
                               backdrop_json(map, grid, box_m)),
                   kCorridorScript);
}

}  // namespace godwit
