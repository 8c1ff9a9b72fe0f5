#include "scoring/flight_map.hpp"

#include "core/sensors/plausibility.hpp"
#include "files/input_error.hpp"
#include "maps/rasters/raster_tiles.hpp"
#include "maps/tiles/map_file.hpp"

namespace godwit {
namespace {

/// The fixes' track, as a route that was planned would have had it. Wild ones are left out.
std::vector<Geodetic> route_flown(const LoggedFlight& flight) {
  constexpr double kSpacingM = 200;
  constexpr double kFastestMps = 150;
  std::vector<std::vector<Geodetic>> runs;
  Time last_time{};
  Notes told_before;
  const std::unique_ptr<SampleStream> samples = flight.log->read(told_before);
  while (const std::optional<Sample> sample = samples->next()) {
    const auto* fix = std::get_if<GnssSample>(&*sample);
    if (fix == nullptr || fix->is_spoofed || !is_plausible(*fix)) continue;
    const double step_m = runs.empty() ? HUGE_VAL : ground_distance_m(runs.back().back(), fix->position);
    if (step_m > 2 * kSpacingM + kFastestMps * to_seconds(fix->time - last_time)) runs.emplace_back();
    last_time = fix->time;
    if (step_m > kSpacingM) runs.back().push_back(fix->position);
  }
  if (!runs.empty()) return std::ranges::max(runs, {}, &std::vector<Geodetic>::size);
  return flight.config.start_position ? std::vector{*flight.config.start_position} : std::vector<Geodetic>{};
}

}  // namespace

std::shared_ptr<const TiledMap> map_for(const LoggedFlight& flight, const MapChoice& choice, bool is_shared,
                                        Notes& notes) {
  constexpr double kWidthM = 3000;
  if (!choice.mirror.empty() && !choice.is_free())
    throw InputError("--mirror serves only with --map auto; leave it out");
  if (choice.map.empty()) {
    if (!choice.dem.empty()) throw InputError(choice.dem, "serves only with a map; give --map too");
    return nullptr;
  }
  if (flight.config.system.value_or(System::kTight) != System::kTight)
    throw InputError(choice.map, "only tight matches against a map; give --system tight, or leave out --map");
  if (!flight.footage)
    throw InputError(choice.map, "there are no frames to match against it; give --images and --camera");
  if (!choice.is_free() && (!is_shared || is_godwit_map(choice.map))) return open_any_map(choice.map, choice.dem);

  const std::vector<Geodetic> route = route_flown(flight);
  if (route.empty())
    throw InputError(choice.map, "the log has no fix to say which ground is wanted; make a map with 'godwit map'");
  const Coverage coverage(route, false, kWidthM);
  const auto unseen = [](double /*share*/) {};
  std::optional<FreeData> data;
  if (choice.is_free()) data.emplace(coverage, choice.mirror, choice.dem.empty(), unseen);
  const std::unique_ptr<TileSource> source =
      data ? tiles_over(*data, {}, choice.dem, route[route.size() / 2], 0) : orthophoto_tiles(choice.map, choice.dem);
  // It is gone from the folder once this returns, and stays open.
  WholeFile file(std::filesystem::temp_directory_path() / "godwit.map");
  if (write_map_file(file, *source, coverage.tiles(source->grid()), unseen) == 0)
    throw InputError(choice.map, "has nothing along the flight; check that it is of the same place");
  if (data) notes.warn("the map is made of free data. " + data->credit());
  return std::make_shared<TiledMap>(map_file_tiles(file.finish()));
}

}  // namespace godwit
