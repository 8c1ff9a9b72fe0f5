#include "jobs/map/survey_job.hpp"

#include <fmt/format.h>

#include "files/input_error.hpp"
#include "files/outputs.hpp"
#include "godwit/navigator.hpp"
#include "maps/rasters/gdal_file.hpp"
#include "maps/rasters/geotiff_writer.hpp"
#include "maps/tiles/map_file.hpp"
#include "maps/tiles/mosaic_tiles.hpp"

namespace godwit {
namespace {

constexpr double kSurveyTrailMb = 1000;  // a thousand kilometres, however low
constexpr double kWidestMosaicPx = 400'000;

Navigator surveying_navigator(const LoggedFlight& flight, const FlightFiles& files) {
  if (!flight.footage) throw InputError(files.log, "has no frames to make a map of; give --images and --camera");
  flight.refuse_faults();
  Config config = flight.config;
  config.trail_mb = kSurveyTrailMb;
  return configured<Navigator>(config, files);
}

/// Adds what one flight saw from where its position was known.
void survey_flight(FlightFiles files, const ShowProgress& show_progress, Mosaic& mosaic,
                   std::vector<std::string>& warnings) {
  files.system = System::kTight;
  const LoggedFlight flight = open_flight(files, [](double) {});
  Navigator navigator = surveying_navigator(flight, files);
  const TimeSpan imu = flight.survey.sensors[Sensor::kImu].span;
  const std::optional<TimeSpan> denied =
      files.denial ? std::optional(files.denial->within(flight.survey)) : std::nullopt;
  const auto take_sample = [&](const Sample& sample) {
    if (sensor_of(sample) == Sensor::kGnss && denied && denied->contains(time_of(sample))) return true;
    std::visit([&](const auto& any) { navigator.push(any); }, sample);
    return true;
  };
  Notes notes = flight.notes;
  notes.merge(flight.play(take_sample, [&](const ImageSample& frame) {
    navigator.push(frame);
    show_progress(TimeSpan{imu.from, frame.time}.length_s() / imu.length_s());
    return navigator.health().camera_delay_s;
  }));
  for (const Diagnosis& found : navigator.diagnoses()) {
    if (!found.is_advice) notes.warn(fmt::format("{}: {}", files.log.string(), found.text));
  }
  const auto trail = std::dynamic_pointer_cast<const Mosaic>(navigator.trail());
  if (!trail || trail->pictures().empty()) {
    throw InputError(files.log,
                     "shows no ground from a known place; it needs GNSS, and frames that look down from over 20 m up");
  }
  for (const GroundPicture& picture : trail->pictures()) mosaic.add(picture);
  for (const std::string& warning : notes.warnings()) warnings.push_back(warning);
}

}  // namespace

bool is_raster(const std::filesystem::path& file) {
  try {
    return GdalFile(file).bands > 0;
  } catch (const InputError&) {
    return false;
  }
}

SurveyedMap map_from_flights(const SurveyOptions& options, const ShowProgress& show_progress) {
  SurveyedMap made{.mosaic = std::filesystem::path(options.out) += ".tif"};
  Paths inputs;
  for (const FlightFiles& files : options.flights) inputs = files.paths(inputs);
  Outputs outputs = Outputs::of_file(options.out, {".tif"}, inputs);

  Mosaic mosaic;
  const auto count = static_cast<double>(options.flights.size());
  double done = 0;
  for (const FlightFiles& files : options.flights) {
    survey_flight(
        files, [&](double share) { show_progress((done + share) / count); }, mosaic, made.warnings);
    ++done;
  }
  MosaicTiles source(mosaic, options.least_pixel_m);
  made.pictures = mosaic.pictures().size();
  made.pixel_m = source.grid().pixel_m();
  if (2 * mosaic.extent().value().reach_ne.maxCoeff() > kWidestMosaicPx * made.pixel_m) {
    throw InputError(options.flights.back().log,
                     "lies too far from the rest for one mosaic; map the flights apart, or give a larger --pixel");
  }
  const std::set<TileId> tiles = source.tiles();
  if (write_map_file(outputs.open(options.out.filename()), source, tiles, [](double) {}) == 0)
    throw InputError(options.out, "would have no imagery; give a smaller --pixel");
  write_geotiff(outputs.open(made.mosaic.filename()), source, tiles);
  outputs.commit();
  return made;
}

}  // namespace godwit
