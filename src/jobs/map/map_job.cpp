#include "jobs/map/map_job.hpp"

#include <algorithm>

#include "core/geometry/so3.hpp"
#include "files/outputs.hpp"
#include "files/text.hpp"
#include "logs/tables/columns.hpp"
#include "maps/rasters/raster_archive.hpp"
#include "maps/rasters/raster_tiles.hpp"
#include "maps/rasters/route_file.hpp"
#include "maps/tiles/map_file.hpp"

namespace godwit {
namespace {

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
    const Geodetic place{lat.read(table), lon.read(table)};
    if (std::isnan(place.lat_rad) && std::isnan(place.lon_rad)) continue;  // a remark, or a command with no place
    if (std::isnan(place.lat_rad + place.lon_rad))
      throw table.error("has only one of lat_deg and lon_deg; give both, or neither");
    route.push_back(place);
    if (!(std::abs(place.lat_rad) <= kPi / 2 && std::abs(place.lon_rad) <= 2 * kPi)) {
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

bool shows_any(const Map& map, const Geodetic& place, double width_m) {
  constexpr int kSidePx = 64;
  const GroundWindow around{.centre = place, .pixel_m = width_m / kSidePx, .width = kSidePx, .height = kSidePx};
  return std::ranges::max(map.image_of(around)) > 0;
}

}  // namespace

Corridor cut_corridor(const CorridorOptions& options, const ShowProgress& show_progress) {
  const double footprint_m = kFootprintPerHeight * options.height_m;
  Corridor corridor{.width_m = options.width_m.value_or(1.5 * footprint_m + 1500),
                    .report = std::filesystem::path(options.out) += ".html"};
  const std::vector<Geodetic> route = read_route(options.route);
  const std::unique_ptr<TileSource> source =
      orthophoto_tiles(options.orthophoto, options.dem, options.pixel_m.value_or(footprint_m / 400));
  corridor.pixel_m = source->grid().pixel_m();
  const double pixels = (stations_along(route, kLongestRouteM).back().distance_m + corridor.width_m) *
                        corridor.width_m / square(corridor.pixel_m);
  if (pixels > 2e10)
    throw InputError(options.route, "would make a map of over 20 GB; give a larger --pixel or a smaller --width");

  const std::vector<Station> stations = stations_along(route, footprint_m / 2);
  const TiledMap uncut(orthophoto_tiles(options.orthophoto, {}, corridor.pixel_m));
  if (std::ranges::none_of(stations, [&](const Station& at) { return shows_any(uncut, at.place, footprint_m); }))
    throw InputError(options.orthophoto, "has nothing along the route; check that both are of the same place");

  Paths inputs = files_of_raster(options.orthophoto);
  std::ranges::copy(files_of_raster(options.dem), std::back_inserter(inputs));
  inputs.push_back(options.route);
  Outputs outputs = Outputs::of_file(options.out, {".html"}, inputs);
  WholeFile& map_file = outputs.open(options.out.filename());
  if (write_map_file(map_file, *source, corridor_tiles(source->grid(), route, corridor.width_m / 2), show_progress) ==
      0) {
    throw InputError(options.orthophoto, "has nothing along the route; check that both are of the same place");
  }
  corridor.damaged_tiles = source->damaged_tiles();

  const std::shared_ptr<const Map> map = open_map_file(map_file.finish());
  std::vector<Detail> details;
  for (const Station& station : stations) {
    details.push_back(detail_at(*map, station.place, footprint_m));
    std::vector<Stretch>& stretches = corridor.stretches;
    if (stretches.empty() || stretches.back().detail != details.back()) {
      stretches.push_back({stretches.empty() ? 0 : stretches.back().to_m, 0, details.back()});
    }
    stretches.back().to_m = station.distance_m;
  }
  outputs.write(corridor.report.filename(),
                corridor_html(options.out.filename().string(), options.height_m, corridor, stations, details));
  outputs.commit();
  return corridor;
}

}  // namespace godwit
