#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/flight_options.hpp"
#include "cli/progress_bar.hpp"
#include "core/geometry/so3.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"
#include "jobs/locate/locate_job.hpp"
#include "jobs/map/map_job.hpp"
#include "jobs/map/survey_job.hpp"

namespace godwit {
namespace {

std::optional<double> measure(const Arguments& arguments, const std::string& name, double lowest, double highest) {
  const std::optional<std::string> text = arguments.find(name);
  if (!text) return std::nullopt;
  const std::optional<double> value = parse_double(*text);
  if (!value || !(*value >= lowest && *value <= highest)) {
    throw InputError(
        fmt::format("{}: {} will not do; give a number from {} to {}", name, excerpt(*text), lowest, highest));
  }
  return value;
}

Geodetic place_named(std::string_view text) {
  const std::size_t comma = std::min(text.find(','), text.size());
  const double lat_deg = parse_double(trimmed(text.substr(0, comma))).value_or(NAN);
  const double lon_deg = parse_double(trimmed(text.substr(std::min(comma + 1, text.size())))).value_or(NAN);
  if (!(std::abs(lat_deg) <= 85 && std::abs(lon_deg) <= 360)) {
    throw InputError(fmt::format("--near: {} is not LAT,LON; give degrees, as in 54.511,-2.751", excerpt(text)));
  }
  return {radians(lat_deg), radians(lon_deg)};
}

void refuse_flags(const Arguments& arguments, std::initializer_list<const char*> names, std::string_view why) {
  for (const char* name : names) {
    if (arguments.has(name)) throw InputError(fmt::format("{} {}; leave it out", name, why));
  }
}

std::vector<Option> survey_options() {
  std::vector<Option> options = flight_options();
  options.front() = {"--deny-gnss", "FROM[:TO]", "Leave out a flight's fixes in this span"};
  return options;
}

int run_survey(const Arguments& arguments) {
  if (is_raster(arguments.at("ORTHOPHOTO")))
    throw InputError(arguments.at("ORTHOPHOTO"), "is an image, of which a map is cut along a route; give --route");
  refuse_flags(arguments, {"--dem", "--height", "--width", "--radius", "--mirror", "--over-free"},
               "serves only with --route or --near");
  SurveyOptions options{.out = arguments.at("--out"),
                        .least_pixel_m = measure(arguments, "--pixel", 0.1, 100).value_or(0)};
  for (const std::string& log : arguments.all("ORTHOPHOTO")) {
    Arguments one = arguments;
    one.set("LOG", log);
    options.flights.push_back(flight_files(one));
  }
  if (options.flights.size() > 1) refuse_flags(arguments, {"--images"}, "can be of only one flight");
  const SurveyedMap made = [&] {
    ProgressBar bar("Mapping");
    return map_from_flights(options, [&](double share) { bar.show(share); });
  }();
  for (const std::string& warning : made.warnings) fmt::print(stderr, "warning: {}\n", printable(warning));
  fmt::print(stderr, "{} pictures at {:.2f} m a pixel take {:.1f} MB.\nThe mosaic is {}\n", made.pictures, made.pixel_m,
             static_cast<double>(file_size(options.out)) / 1e6, made.mosaic.string());
  return 0;
}

int run_map(const Arguments& arguments) {
  if (!arguments.has("--route") && !arguments.has("--near")) {
    if (!arguments.has("ORTHOPHOTO"))
      throw InputError("there is nothing to map; give --route, --near and --radius, or the logs of flights");
    return run_survey(arguments);
  }
  if (arguments.has("--route")) refuse_flags(arguments, {"--near", "--radius"}, "does not go with --route");
  if (arguments.has("--near") && !arguments.has("--radius"))
    throw InputError("--near needs --radius; give it in metres");
  if (arguments.has("ORTHOPHOTO") && !arguments.has("--over-free"))
    refuse_flags(arguments, {"--mirror"},
                 "serves only for the free imagery, which needs --over-free beside an orthophoto");
  if (arguments.has("ORTHOPHOTO") && arguments.all("ORTHOPHOTO").size() > 1)
    throw InputError("--route takes one orthophoto; join several with gdalbuildvrt");
  for (const Option& option : survey_options())
    refuse_flags(arguments, {option.name.c_str()}, "serves only for a map from flights, which takes no --route");
  CorridorOptions options{.orthophoto = arguments.find("ORTHOPHOTO").value_or(""),
                          .dem = arguments.find("--dem").value_or(""),
                          .route = arguments.find("--route").value_or(""),
                          .centre = place_named(arguments.find("--near").value_or("0,0")),
                          .radius_m = measure(arguments, "--radius", 1, 70'000).value_or(0),
                          .out = arguments.at("--out"),
                          .width_m = measure(arguments, "--width", 50, 50'000),
                          .pixel_m = measure(arguments, "--pixel", 0.1, 100),
                          .is_over_free_data = arguments.has("--over-free"),
                          .mirror = arguments.find("--mirror").value_or("")};
  options.height_m = measure(arguments, "--height", 20, 10'000).value_or(options.height_m);
  const Corridor corridor = [&] {
    ProgressBar bar(options.orthophoto.empty() || options.is_over_free_data ? "Fetching" : "Cutting");
    return cut_corridor(options, [&](double share) { bar.show(share); });
  }();
  if (corridor.damaged_tiles > 0) {
    fmt::print(stderr, "warning: {} tiles could not be read, and are holes; copy the rasters again\n",
               corridor.damaged_tiles);
  }
  fmt::print(stderr, "{:.1f} km of route, {:.0f} m wide at {:.2f} m a pixel, take {:.1f} MB.\n",
             corridor.stretches.back().to_m / 1000, corridor.width_m, corridor.pixel_m,
             static_cast<double>(file_size(options.out)) / 1e6);
  for (const Stretch& stretch : corridor.stretches) {
    fmt::print(stderr, "{:8.2f} to {:.2f} km: {}{}\n", stretch.from_m / 1000, stretch.to_m / 1000,
               to_string(stretch.detail), stretch.detail == Detail::kNoMap ? "" : " detail");
  }
  fmt::print(stderr, "{}The report is {}\n", corridor.credit, corridor.report.string());
  return 0;
}

int run_locate(const Arguments& arguments) {
  const double height_m = measure(arguments, "--height", 10, 10'000).value_or(0);
  const LocateOptions options{.photo = arguments.at("IMAGE"),
                              .map = arguments.at("--map"),
                              .dem = arguments.find("--dem").value_or(""),
                              .camera = arguments.find("--camera").value_or(""),
                              .out = arguments.at("--out"),
                              .rough = {place_named(arguments.at("--near")),
                                        measure(arguments, "--radius", 0, 5 * height_m).value_or(height_m), height_m},
                              .focal_px = measure(arguments, "--focal", 50, 1e5)};
  if (options.camera.empty() && !options.focal_px) {
    fmt::print(stderr, "warning: the lens is taken as 71 degrees wide; give --camera or --focal\n");
  }
  const std::optional<Placement> at = locate(options);
  if (!at) {
    fmt::print(stderr, "No place on the map matches for sure. Check --near and --height, or widen --radius.\n");
    return 1;
  }
  fmt::print(stderr,
             "It was taken from {:.6f},{:.6f}, {:.0f} m above the ground; {} of {} parts agree.\nThe overlay is {}\n",
             degrees(at->camera.lat_rad), degrees(at->camera.lon_rad), at->camera.alt_m, at->agreeing_blocks,
             at->tried_blocks, (options.out / "overlay.png").string());
  return 0;
}

}  // namespace

Command map_command() {
  std::vector<Option> options{
      {"ORTHOPHOTO", "",
       "Any georeferenced image that GDAL reads, and by default free satellite imagery; or with no route, the logs of "
       "flights",
       false, false, true},
      {"--route", "FILE",
       "A line or a polygon: GeoJSON, KML, GPX, .plan, .waypoints, or a .csv file with lat_deg and lon_deg"},
      {"--near", "LAT,LON", "In place of a route, the middle of a circle"},
      {"--radius", "METRES", "Of that circle"},
      {"--out", "FILE", "The map. Beside it go a corridor's report, FILE.html, or a flight's mosaic, FILE.tif", true},
      {"--dem", "DEM", "An elevation model, above any datum"},
      {"--over-free", "", "Fill what the orthophoto lacks with the free imagery"},
      {"--mirror", "URL", "Fetch the free data from this host"},
      {"--height", "METRES", "Of the flight above the ground; by default 500"},
      {"--width", "METRES", "Of the corridor; by default a view's and 750 more on each side"},
      {"--pixel", "METRES", "By default as coarse as matching from that height allows"}};
  std::ranges::copy(survey_options(), std::back_inserter(options));
  return {"map", "Make a map for the aircraft, along a route or from earlier flights", options, run_map};
}

Command locate_command() {
  return {"locate",
          "Place one photograph on a map, with no heading given",
          {{"IMAGE", "", "A photograph that looks down", true},
           {"--map", "MAP", "An orthophoto, or a file from 'godwit map'", true},
           {"--near", "LAT,LON", "Roughly where it was taken, in degrees", true},
           {"--height", "METRES", "Roughly how far above the ground", true},
           {"--out", "DIR", "Where location.json and overlay.png go", true},
           {"--radius", "METRES", "How far off --near may be; by default the height"},
           {"--camera", "CALIBRATION", "The camera's"},
           {"--focal", "PIXELS", "The focal length, where there is no calibration"},
           {"--dem", "DEM", "An elevation model, above any datum"}},
          run_locate};
}

}  // namespace godwit
