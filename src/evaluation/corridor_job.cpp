#include <fmt/format.h>

#include "evaluation/html_page.hpp"
#include "evaluation/map_jobs.hpp"
#include "evaluation/track_formats.hpp"
#include "files/output_file.hpp"
#include "files/text.hpp"
#include "logs/columns.hpp"
#include "maps/map_file.hpp"
#include "rasters/raster_tiles.hpp"
#include "rasters/route_file.hpp"

namespace godwit {
namespace {

constexpr const char* kCorridorScript =
#include "corridor.js.inc"
    ;

constexpr double kLongestRouteM = 2e6;
// A usual lens sees about as much ground as the aircraft is high.
constexpr double kFootprintPerHeight = 0.9;

std::vector<Geodetic> read_route_table(const std::filesystem::path& file) {
  Notes notes;
  CsvReader table(file, {"lat_deg"}, notes);
  const NumberColumn lat(table, "lat_deg", Quantity::kAngle, "deg");
  const NumberColumn lon(table, "lon_deg", Quantity::kAngle, "deg");
  std::vector<Geodetic> route;
  while (table.next_row()) {
    route.push_back({lat.read(table), lon.read(table)});
    if (!(std::abs(route.back().lat_rad) <= kPi / 2 && std::abs(route.back().lon_rad) <= 2 * kPi)) {
      throw table.error("the position is not on the Earth; give lat_deg and lon_deg in degrees");
    }
  }
  return route;
}

std::vector<Geodetic> read_route(const std::filesystem::path& file) {
  std::vector<Geodetic> route =
      lower_case(file.extension().string()) == ".csv" ? read_route_table(file) : read_route_line(file);
  if (route.empty()) throw InputError(file, "has no waypoint; give at least one");
  if (stations_along(route, kLongestRouteM).back().distance_m > kLongestRouteM) {
    throw InputError(file, "is a route of over 2000 km; check its waypoints, or cut it in parts");
  }
  return route;
}

std::string corridor_html(const CorridorOptions& options, const Corridor& corridor, std::span<const Station> stations,
                          std::span<const Detail> details) {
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
                                    corridor.width_m, corridor.pixel_m, options.height_m)) +
      html_chart("route", "The route, coloured by the ground's detail", true) + html_table(rows);
  return html_page("Godwit: " + options.out.filename().string(), body,
                   fmt::format(R"({{"version":1,"stations":[{}]}})", fmt::join(points, ",")), kCorridorScript);
}

}  // namespace

std::string_view to_string(Detail detail) {
  return detail == Detail::kEnough ? "enough" : detail == Detail::kTooLittle ? "too little" : "no map";
}

Corridor cut_corridor(const CorridorOptions& options, const ShowProgress& show_progress) {
  const double footprint_m = kFootprintPerHeight * options.height_m;
  Corridor corridor{.width_m = options.width_m.value_or(1.5 * footprint_m + 1500),
                    .report = std::filesystem::path(options.out) += ".html"};
  const std::array inputs{options.orthophoto, options.dem, options.route};
  for (const std::filesystem::path& output : {options.out, corridor.report}) refuse_to_overwrite(output, inputs);
  std::error_code unreadable;
  if (is_directory(options.out, unreadable)) throw InputError(options.out, "is a folder; give the name of a file");
  const std::vector<Geodetic> route = read_route(options.route);
  const std::unique_ptr<TileSource> source =
      orthophoto_tiles(options.orthophoto, options.dem, options.pixel_m.value_or(footprint_m / 400));
  corridor.pixel_m = source->grid().pixel_m();
  const double pixels = (stations_along(route, kLongestRouteM).back().distance_m + corridor.width_m) *
                        corridor.width_m / square(corridor.pixel_m);
  if (pixels > 2e10)
    throw InputError(options.route, "would make a map of over 20 GB; give a larger --pixel or a smaller --width");

  make_output_folder(absolute(options.out).parent_path());
  if (write_map_file(options.out, *source, corridor_tiles(source->grid(), route, corridor.width_m / 2),
                     show_progress) == 0) {
    throw InputError(options.orthophoto, "has nothing along the route; check that both are of the same place");
  }
  corridor.damaged_tiles = source->damaged_tiles();

  const std::shared_ptr<const Map> map = open_map_file(options.out);
  const std::vector<Station> stations = stations_along(route, footprint_m / 2);
  std::vector<Detail> details;
  for (const Station& station : stations) {
    details.push_back(detail_at(*map, station.place, footprint_m));
    std::vector<Stretch>& stretches = corridor.stretches;
    if (stretches.empty() || stretches.back().detail != details.back()) {
      stretches.push_back({stretches.empty() ? 0 : stretches.back().to_m, 0, details.back()});
    }
    stretches.back().to_m = station.distance_m;
  }
  write_file(corridor.report, corridor_html(options, corridor, stations, details));
  return corridor;
}

}  // namespace godwit
