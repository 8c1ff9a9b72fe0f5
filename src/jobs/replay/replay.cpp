#include "jobs/replay/replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "files/cpu_time.hpp"
#include "files/input_error.hpp"
#include "godwit/navigator.hpp"
#include "jobs/replay/live_tables.hpp"
#include "maps/rasters/raster_tiles.hpp"
#include "reports/album/run_album.hpp"
#include "reports/run_output.hpp"
#include "scoring/flight_truth.hpp"

namespace godwit {
namespace {

// Everything that navigation gets passes through here, in batches so that timing it is cheap.
class NavigatorFeed {
 public:
  explicit NavigatorFeed(const Config& config) : navigator_(config) {}

  void push(const Sample& sample) {
    waiting_.push_back(sample);
    if (waiting_.size() == 256) flush();
  }
  void push(const ImageSample& frame) { flush(&frame); }
  void on_innovation(InnovationListener listener) { navigator_.on_innovation(std::move(listener)); }
  /// With every sample so far.
  const Navigator& navigator() {
    if (!waiting_.empty()) flush();
    return navigator_;
  }
  [[nodiscard]] double cpu_s() const { return cpu_s_; }

 private:
  void flush(const ImageSample* frame = nullptr) {
    cpu_s_ -= thread_cpu_s();
    for (const Sample& sample : waiting_) std::visit([&](const auto& any) { navigator_.push(any); }, sample);
    if (frame != nullptr) navigator_.push(*frame);
    cpu_s_ += thread_cpu_s();
    waiting_.clear();
  }

  Navigator navigator_;
  std::vector<Sample> waiting_;
  double cpu_s_ = 0;
};

NavigatorFeed feed_for(const LoggedFlight& flight, const FlightFiles& files, const std::shared_ptr<const Map>& map) {
  flight.refuse_faults();
  Config config = flight.config;
  config.map = map;
  return configured<NavigatorFeed>(config, files);
}

// The denial, widened by any real outage that it touches; or else the longest real outage.
std::optional<TimeSpan> outage_to_score(const Survey& survey, std::optional<TimeSpan> denied) {
  const std::vector<TimeSpan>& outages = survey.gnss_outages;
  if (!survey.has(Sensor::kGnss)) return survey.sensors[Sensor::kImu].span;
  if (!denied && outages.empty()) return std::nullopt;
  // A real outage ends just before the fix that ends it.
  const auto without_fix = [&](const TimeSpan& real) {
    return TimeSpan{real.from, real.to == survey.sensors[Sensor::kImu].span.to ? real.to : real.to - Time(1)};
  };
  if (!denied) return without_fix(*std::ranges::max_element(outages, {}, &TimeSpan::length_s));
  for (const TimeSpan& real : outages) {
    if (real.overlaps(*denied))
      denied = {std::min(real.from, denied->from), std::max(without_fix(real).to, denied->to)};
  }
  return denied;
}

void add_skipped(const Notes& notes, Health& health) {
  for (const Sensor sensor : kAllSensors) {
    health_of(health, sensor).received += notes.skipped(sensor);
    health_of(health, sensor).skipped += notes.skipped(sensor);
  }
}

// A divergence comes first. What failed in flight then comes before what was odd in the files, and advice last.
std::vector<std::string> by_urgency(Notes notes, const Navigator& navigator) {
  const std::vector<Diagnosis> diagnoses = navigator.diagnoses();
  Notes ordered;
  for (const Diagnosis& diagnosis : diagnoses) {
    const bool is_divergence = navigator.health().has_diverged && &diagnosis == diagnoses.data();
    (diagnosis.is_advice && !is_divergence ? notes : ordered).warn(diagnosis.text);
  }
  ordered.merge(notes);
  return ordered.warnings();
}

}  // namespace

ReplayResult replay(const LoggedFlight& flight, const FlightFiles& files, const ReplayOptions& options,
                    const ShowProgress& show_progress) {
  Notes notes = flight.notes;
  const std::shared_ptr<const TiledMap> map = map_for(flight, options.map, /*is_shared=*/false, notes);
  NavigatorFeed feed = feed_for(flight, files, map);
  const TimeSpan imu = flight.survey.sensors[Sensor::kImu].span;
  const std::string log_span =
      fmt::format("the log runs from {:.3f} to {:.3f} s", to_seconds(imu.from), to_seconds(imu.to));
  const std::optional<TimeSpan> denied =
      files.denial ? std::optional(files.denial->within(flight.survey)) : std::nullopt;
  const bool denies = denied && denied->overlaps(imu);
  if (denied && !denies)
    notes.warn(fmt::format("--deny-gnss denies nothing, as {}; '+100' means 100 s into it", log_span));
  if (const auto warning = denies ? outage_on_the_ground(flight.survey, denied->from) : std::nullopt)
    notes.warn(*warning);

  FlightTruth flight_truth = truth_of(flight, options.truth, denies, notes);
  std::optional<TruthTrack>& truth = flight_truth.track;
  RunFacts facts{.title = title_of(flight),
                 .truth_source = flight_truth.source,
                 .system = feed.navigator().system(),
                 .config = flight.config};

  RunOutput output(options.out, outage_to_score(flight.survey, denies ? denied : std::nullopt),
                   files.paths({flight_truth.file, options.map.map, options.map.dem}), options.logs_innovations);
  feed.on_innovation(output.innovation_listener());
  Config given = flight.config;
  given.map = map;
  RunAlbum album(imu, given);
  const auto take_sample = [&](const Sample& sample) {
    const Time time = time_of(sample);
    if (sensor_of(sample) == Sensor::kGnss && denied && denied->contains(time)) return true;
    feed.push(sample);
    if (sensor_of(sample) != Sensor::kImu || !output.is_due(time)) return true;
    const std::optional<Estimate> estimate = feed.navigator().rough_estimate();
    if (estimate && estimate->time == time) {
      output.add(*estimate, feed.navigator().health(), truth ? truth->at(time) : std::nullopt);
      album.note_calibration(time, feed.navigator());
    }
    show_progress(TimeSpan{imu.from, time}.length_s() / imu.length_s());
    return true;
  };
  notes.merge(flight.play(take_sample, [&](const ImageSample& frame) {
    feed.push(frame);
    if (album.wants(frame)) album.add(frame, feed.navigator());
    return feed.navigator().health().camera_delay_s;
  }));
  if (output.record().history().empty()) {
    throw InputError(
        files.log,
        fmt::format("navigation never started, as it needs a position and half a second of IMU samples ({}); {}",
                    log_span, denies ? "start --deny-gnss later, as in '+100'" : "give a longer log"));
  }
  if (truth && !output.record().score())
    notes.warn(fmt::format("the truth has no position in the outage; {}", log_span));

  facts.health = feed.navigator().health();
  add_skipped(notes, facts.health);
  facts.navigation_cpu_s = feed.cpu_s() - loading_cpu_s(map.get());
  if (map && map->damaged_tiles() > 0) {
    notes.warn(fmt::format("{}: {} tiles could not be read, and stood as holes; copy it again",
                           options.map.map.string(), map->damaged_tiles()));
  }
  facts.calibration = feed.navigator().calibration();
  facts.calibration_sigmas = feed.navigator().calibration_sigmas();
  const std::optional<Debrief> debrief = read_debrief(flight, facts.calibration.gnss.delay_s, notes);
  facts.warnings = by_urgency(std::move(notes), feed.navigator());
  facts.camera_offset = flight.camera_offset;
  facts.camera_clock = flight.camera_clock;
  facts.start = imu.from;
  output.finish(facts, &album, debrief ? &*debrief : nullptr);
  return {output.record(), facts};
}

}  // namespace godwit
