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

Route read_route(const std::filesystem::path& file) {
  Route route = lower_case(file.extension().string()) == ".csv" ? Route{read_route_table(file)} : read_route_line(file);
  if (route.places.empty()) throw InputError(file, "has no waypoint; give at least one");
  if (stations_along(route.places, kLongestRouteM).back().distance_m > kLongestRouteM) {
    throw InputError(file, "is a route of over 2000 km; check its waypoints, or cut it in parts");
  }
  return route;
}

Route circle_round(const Geodetic& centre, double radius_m) {
  constexpr int kCorners = 64;
  Route circle{.is_outline = true};
  for (int i = 0; i <= kCorners; ++i) {
    const double bearing_rad = 2 * kPi * i / kCorners;
    circle.places.push_back(
        LocalEarth(centre).moved({radius_m * std::cos(bearing_rad), radius_m * std::sin(bearing_rad), 0}));
  }
  return circle;
}

/// Fills in the stretches, and gives what to expect at each station.
std::vector<Outlook> outlook_along(const Map& map, std::span<const Station> stations, double footprint_m,
                                   Corridor& corridor) {
  // What the radius grows by with vision alone, as a share of the distance, and the sigma of a fix in the map's pixels.
  constexpr double kRadiusGrowth = 0.005;
  constexpr double kFixSigmaPx = 0.4;
  constexpr double kRadiusSigmas = 2.45;
  std::vector<Outlook> outlooks;
  Eigen::Vector2d way_ne = Eigen::Vector2d::UnitX();
  double fixed_at_m = 0;
  double fix_radius_m = kRadiusSigmas * GnssCalibration{}.offset_sigma_m;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const Station& station = stations[i];
    const std::size_t next = std::min(i + 1, stations.size() - 1);
    const Eigen::Vector2d step_ne = LocalEarth(station.place).step_to(stations[next].place).head<2>();
    if (step_ne.norm() > 1) way_ne = step_ne.normalized();
    const Detail detail = detail_at(map, station.place, way_ne, footprint_m);
    if (detail == Detail::kEnough) {
      fixed_at_m = station.distance_m;
      fix_radius_m =
          kRadiusSigmas * std::hypot(Config{}.map_offset_sigma_m, kFixSigmaPx * map.pixel_m_at(station.place));
    }
    outlooks.push_back({station, detail, std::hypot(fix_radius_m, kRadiusGrowth * (station.distance_m - fixed_at_m))});
    std::vector<Stretch>& stretches = corridor.stretches;
    if (stretches.empty() || stretches.back().detail != detail)
      stretches.push_back({stretches.empty() ? 0 : stretches.back().to_m, 0, detail});
    stretches.back().to_m = station.distance_m;
  }
  return outlooks;
}

bool shows_any(const Map& map, const Geodetic& place, double width_m) {
  constexpr int kSidePx = 64;
  const GroundWindow around{.centre = place, .pixel_m = width_m / kSidePx, .width = kSidePx, .height = kSidePx};
  return std::ranges::max(map.image_of(around)) > 0;
}

}  // namespace

Corridor cut_corridor(const CorridorOptions& options, const ShowProgress& show_progress) {
  constexpr double kLargestFreeAreaM2 = 2e10;
  const double footprint_m = kFootprintPerHeight * options.height_m;
  Corridor corridor{.width_m = options.width_m.value_or(1.5 * footprint_m + 1500),
                    .report = std::filesystem::path(options.out) += ".html"};
  const Route route =
      options.route.empty() ? circle_round(options.centre, options.radius_m) : read_route(options.route);
  const std::filesystem::path route_name = options.route.empty() ? "--radius" : options.route;
  const Coverage coverage(route.places, route.is_outline, corridor.width_m);
  const std::vector<Station> stations = stations_along(route.places, std::max(footprint_m / 2, 100.0));
  const double least_pixel_m = options.pixel_m.value_or(footprint_m / 400);
  const bool is_free = options.orthophoto.empty() || options.is_over_free_data;
  if (is_free && coverage.area_m2 > kLargestFreeAreaM2)
    throw InputError(route_name, "covers over 20 000 square kilometres; give less, or a smaller --width");

  if (!options.orthophoto.empty()) {
    const TiledMap uncut(orthophoto_tiles(options.orthophoto, {}, least_pixel_m));
    if (coverage.area_m2 / square(uncut.pixel_m()) > 2e10)
      throw InputError(route_name, "would make a map of over 20 GB; give a larger --pixel or a smaller --width");
    const auto is_shown = [&](const Geodetic& place) { return shows_any(uncut, place, footprint_m); };
    if (std::ranges::none_of(stations, is_shown, &Station::place) &&
        !(route.is_outline && std::ranges::any_of(coverage.places, is_shown)))
      throw InputError(options.orthophoto, "has nothing along the route; check that both are of the same place");
  }

  Paths inputs = files_of_raster(options.orthophoto);
  std::ranges::copy(files_of_raster(options.dem), std::back_inserter(inputs));
  inputs.push_back(options.route);
  Outputs outputs = Outputs::of_file(options.out, {".html"}, inputs);

  const double fetching_share = is_free ? 0.8 : 0;
  std::optional<FreeData> data;
  if (is_free)
    data.emplace(coverage, options.mirror, options.dem.empty(),
                 [&](double share) { show_progress(fetching_share * share); });
  const std::unique_ptr<TileSource> source =
      data ? tiles_over(*data, options.orthophoto, options.dem, stations[stations.size() / 2].place, least_pixel_m)
           : orthophoto_tiles(options.orthophoto, options.dem, least_pixel_m);
  corridor.pixel_m = source->grid().pixel_m();
  corridor.credit = source->credit();
  WholeFile& map_file = outputs.open(options.out.filename());
  if (write_map_file(map_file, *source, coverage.tiles(source->grid()),
                     [&](double share) { show_progress(std::lerp(fetching_share, 1, share)); }) == 0) {
    if (options.orthophoto.empty())
      throw InputError(route_name, "has no free imagery, as over the open sea; check its places, and any --mirror");
    throw InputError(options.orthophoto, "has nothing along the route; check that both are of the same place");
  }
  corridor.damaged_tiles = source->damaged_tiles();

  const std::shared_ptr<const Map> map = open_map_file(map_file.finish());
  const std::vector<Outlook> outlooks = outlook_along(*map, stations, footprint_m, corridor);
  outputs.write(corridor.report.filename(),
                corridor_html(options.out.filename().string(), options.height_m, corridor, outlooks, *map));
  outputs.commit();
  return corridor;
}

}  // namespace godwit
