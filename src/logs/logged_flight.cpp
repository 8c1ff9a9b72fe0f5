#include "logs/logged_flight.hpp"

#include <fmt/format.h>

#include "core/geometry/so3.hpp"
#include "core/sensors/lens_priors.hpp"
#include "files/config_file.hpp"
#include "godwit/navigator.hpp"
#include "logs/checks/clock_checks.hpp"
#include "logs/checks/found_camera.hpp"
#include "logs/checks/travel_fit.hpp"
#include "logs/video/frame_queue.hpp"

namespace godwit {
namespace {

constexpr double kHarmlessCameraOffsetS = 0.015;
constexpr double kLongestLearnedDelayS = 0.6;
constexpr double kHarmlessWaitS = 0.05;

void guess_lens_of(const std::filesystem::path& images, double fov_rad, Config& config) {
  if (images.empty()) throw InputError("--fov: there are no frames; give --images");
  const Frame frame = first_frame_of(images);
  guess_lens(frame.width_px, frame.height_px, fov_rad, config.camera ? *config.camera : config.camera.emplace());
}

void read_settings(const FlightFiles& files, const std::filesystem::path& images, LoggedFlight& flight) {
  const LogFacts& facts = flight.log->facts();
  Config& config = flight.config = facts.config;
  if (!files.imu.empty()) {
    if (!is_imu_calibration(ConfigNode::load(files.imu))) {
      throw InputError(files.imu,
                       "has no 'gyroscope_noise_density'; give an IMU calibration from EuRoC, Kalibr or OpenVINS");
    }
    const Mount mount = read_imu_calibration(files.imu, config.imu, flight.notes);
    if (!mount.R_b_s.isIdentity(1e-6) && !mount.R_b_s.isApprox(facts.imu_mount.R_b_s)) {
      flight.notes.warn(fmt::format("{}: T_BS is not used; the log decides the IMU's axes", files.imu.string()));
    }
  }
  std::filesystem::path calibration = files.camera;
  for (const std::filesystem::path& folder : {images, facts.images}) {
    std::error_code unreadable;
    if (calibration.empty() && !folder.empty() && exists(folder / "sensor.yaml", unreadable))
      calibration = folder / "sensor.yaml";
  }
  if (!calibration.empty())
    config.camera = read_camera_calibration(calibration, facts.imu_mount, flight.notes, files.imu_axes);
  if (files.fov_rad) guess_lens_of(images, *files.fov_rad, config);
  if (!files.config.empty()) merge_config(ConfigNode::load(files.config), config);
  if (files.system) config.system = files.system;
}

void diagnose_sensors(const FlightFiles& files, LoggedFlight& flight) {
  const LogFacts& facts = flight.log->facts();
  const Survey& survey = flight.survey;
  if (!survey.has(Sensor::kImu)) {
    flight.faults.push_back(facts.origins[Sensor::kImu] +
                            ": there are no IMU samples; every system needs them, so have the IMU logged");
  }
  for (const std::vector<Finding>& findings : {check_timing(survey), survey.checks.findings()}) {
    for (const Finding& finding : findings) {
      const std::string message = fmt::format("{}: {}", facts.origins[finding.sensor], finding.problem);
      finding.is_fatal ? flight.faults.push_back(message) : flight.notes.warn(message);
    }
  }
  if (!survey.has(Sensor::kGnss) && !flight.config.start_position && !flight.config.resumption && !files.has_map) {
    flight.faults.push_back(
        facts.origins[Sensor::kGnss] +
        ": there is no GNSS fix to start from; give --map, or set start_position in a --config file, as in "
        "start_position: {lat_deg: 48.1, lon_deg: 11.5, alt_m: 520}");
  }
  const TimeSpan& imu = survey.sensors[Sensor::kImu].span;
  const bool is_unix_time = to_seconds(imu.from) > 1e9;
  if (survey.has(Sensor::kMag) && !flight.config.decimal_year && !is_unix_time) {
    flight.notes.warn(
        facts.path.string() +
        ": gives no date for the magnetic model; set decimal_year in a --config file, as in decimal_year: 2024.5");
  }
}

void check_first_frame(LoggedFlight& flight, const Lens& lens) {
  Notes skipped;
  Frame frame;
  const std::string origin = flight.footage->origin();
  if (!flight.footage->read(skipped)->read(frame)) {
    const std::vector<std::string> reasons = skipped.warnings();
    flight.camera_faults.push_back(fmt::format("{}: no frame can be read{}; restore the images", origin,
                                               reasons.empty() ? "" : " (" + reasons.front() + ")"));
  } else if (frame.width_px != lens.width_px || frame.height_px != lens.height_px) {
    flight.camera_faults.push_back(fmt::format(
        "{}: the frames are {} by {} pixels, and the calibration is for {} by {}; give a calibration for this size",
        origin, frame.width_px, frame.height_px, lens.width_px, lens.height_px));
  }
}

void set_camera_clock(const FlightFiles& files, const CameraCalibration& camera, bool is_unknown,
                      const ShowProgress& show_progress, LoggedFlight& flight) {
  const Survey& survey = flight.survey;
  const CameraClockSearch search(*flight.log, *flight.footage, survey, camera, is_unknown, show_progress);
  const std::string origin = flight.footage->origin();
  const bool stamps_may_hold = !files.must_find_camera_offset && !flight.footage->has_own_clock() &&
                               survey.sensors[Sensor::kCamera].span.overlaps(survey.sensors[Sensor::kImu].span);
  std::optional<ClockMatch>& match = flight.camera_clock;
  const auto is_sure = [&] { return match && match->is_sure; };
  if (stamps_may_hold) match = search.near_the_stamps();

  // A recording's own frames share its clock. Frames from elsewhere may overlap it by chance.
  const bool is_recordings_own = files.images.empty();
  if (!stamps_may_hold || (!is_recordings_own && !is_sure()) || (is_unknown && !(match && match->camera)))
    match = search.anywhere();
  if (match && match->is_sure) {
    const double offset_s = to_seconds(match->offset);
    const bool is_off = std::abs(offset_s) > std::max(kHarmlessCameraOffsetS, 3 * match->sigma_s);
    if (!stamps_may_hold || (is_off && !is_recordings_own)) {
      flight.camera_offset = match->offset;
    } else if (is_off && (camera.delay_sigma_s == 0 || std::abs(offset_s) > kLongestLearnedDelayS)) {
      flight.notes.warn(fmt::format(
          "{}: against the gyro, the frames are stamped {:.0f} ms {} (sigma {:.0f} ms); to correct it, "
          "give --camera-offset={:.3f}",
          origin, 1e3 * std::abs(offset_s), offset_s < 0 ? "late" : "early", 1e3 * match->sigma_s, offset_s));
    }
  } else if (!stamps_may_hold) {
    const std::string guess = match
                                  ? fmt::format(" (the best, {:.3f} s, correlates {:.2f} against {:.2f} elsewhere)",
                                                to_seconds(match->offset), match->correlation, match->rival_correlation)
                                  : "";
    flight.camera_faults.push_back(
        fmt::format("{}: no offset of the camera's clock fits the gyro for sure{}; the frames are from another flight, "
                    "from a gimbal or stabilised; if none of these, give --camera-offset",
                    origin, guess));
  } else {
    match.reset();
    if (!is_recordings_own)
      flight.notes.warn(origin + ": the gyro cannot confirm the frames' stamps, which are used as they are");
  }
}

void find_frame_rate(const std::filesystem::path& images, const CameraCalibration& camera,
                     const ShowProgress& show_progress, LoggedFlight& flight) {
  const std::optional<double> rate_hz =
      CameraClockSearch(*flight.log, *flight.footage, flight.survey, camera, false, show_progress).frame_rate_hz();
  const std::string cause = images.string() + ": does not say how fast its frames came";
  if (!rate_hz) {
    flight.camera_faults.push_back(cause + ", and no usual rate fits the gyro; give --frame-rate or --stamps");
    return;
  }
  flight.notes.warn(fmt::format(
      "{}; {:.4g} a second fits the gyro and is used, unless you give --frame-rate or --stamps", cause, *rate_hz));
  flight.footage = open_footage(images, {.rate_hz = rate_hz});
  flight.survey.sensors[Sensor::kCamera] = cadence_of(*flight.footage);
}

void warn_if_looking_up(const CameraCalibration& camera, LoggedFlight& flight) {
  if (camera.R_b_c(2, 2) > -0.5) return;
  flight.notes.warn(flight.footage->origin() +
                    ": by its mount the camera looks at the sky; give the mount in forward-right-down axes, or for a "
                    "Kalibr file say with --imu-axes which its IMU had");
}

void take_given_offset(Time offset, const std::filesystem::path& images, LoggedFlight& flight) {
  flight.camera_offset = offset;
  const TimeSpan& frames = flight.survey.sensors[Sensor::kCamera].span;
  if (flight.survey.sensors[Sensor::kImu].span.overlaps({frames.from + offset, frames.to + offset})) return;
  flight.camera_faults.push_back(
      images.string() + ": with this --camera-offset no frame falls within the log; correct it, or leave it out");
}

void diagnose_camera(const FlightFiles& files, const std::filesystem::path& images, const ShowProgress& show_progress,
                     LoggedFlight& flight) {
  if (!flight.footage) return flight.camera_faults.push_back(files.log.string() + ": has no frames; give --images");
  const bool is_unknown = !flight.config.camera;
  if (is_unknown) guess_lens_of(images, radians(kUnknownLensDeg), flight.config);
  CameraCalibration& camera = *flight.config.camera;
  const auto can_search = [&] { return flight.faults.empty() && flight.camera_faults.empty(); };
  check_first_frame(flight, camera.lens);
  if (flight.footage->lacks_rate() && can_search()) find_frame_rate(images, camera, show_progress, flight);
  if ((is_unknown || !files.camera_offset) && can_search())
    set_camera_clock(files, camera, is_unknown, show_progress, flight);
  if (files.camera_offset) take_given_offset(*files.camera_offset, images, flight);

  std::optional<FoundCamera> found = flight.camera_clock ? flight.camera_clock->camera : std::nullopt;
  if (!found && is_unknown && can_search()) {
    std::ignore = configured<Navigator>(flight.config, files);
    flight.fixes_used_until = files.denial ? files.denial->within(flight.survey).from : kLatestStamp;
    found = fit_to_travel(*flight.log, *flight.footage, flight.camera_offset, flight.config, flight.fixes_used_until);
  }
  if (found) {
    for (const std::string& news : take_found_camera(*found, is_unknown, camera))
      flight.notes.warn(flight.footage->origin() + ": " + news);
    if (found->is_mirrored) flight.footage = mirrored(std::move(flight.footage));
  } else if (is_unknown) {
    flight.camera_faults.push_back(
        (files.images.empty() ? (images / "sensor.yaml").string() + ": no such file"
                              : images.string() + ": the frames have no calibration") +
        ", and they do not follow the aircraft well enough to show one, as on a gimbal; give --camera or --fov");
  }
  warn_if_looking_up(camera, flight);
}

}  // namespace

bool LoggedFlight::can_run(System system) const {
  return faults.empty() && (!needs_camera(system) || camera_faults.empty());
}

void LoggedFlight::refuse_faults() const {
  std::vector<std::string> all = faults;
  if (const System system = config.system.value_or(System::kTight);
      needs_camera(system) || (uses_camera(system) && footage != nullptr)) {
    all.insert(all.end(), camera_faults.begin(), camera_faults.end());
  }
  if (!all.empty()) throw InputError(fmt::format("{}", fmt::join(all, "\n")));
}

Notes LoggedFlight::play(const std::function<bool(const Sample&)>& take_sample,
                         const std::function<std::optional<double>(const ImageSample&)>& take_frame) const {
  Notes told_already;
  const std::unique_ptr<SampleStream> samples = log->read(told_already);
  const auto frames = footage ? std::make_unique<FrameQueue>(*footage) : nullptr;
  const Time start = survey.sensors[Sensor::kImu].span.from;
  // A frame follows the first IMU sample that is before neither its stamp nor its exposure.
  Time early = from_seconds(config.camera ? std::max(0.0, -config.camera->delay_s) : 0);
  const auto take_frames_until = [&](Time time) {
    for (const Frame* frame = nullptr; (frame = frames->front()) != nullptr; frames->pop()) {
      ImageSample image = frame->sample();
      image.time += camera_offset;
      if (std::max(image.time + early, frame->arrival) > time) return;
      if (image.time < start) continue;
      // Navigation bridges a short wait itself.
      const double delay_s = take_frame(image).value_or(0);
      if (std::abs(to_seconds(early) + std::min(delay_s, 0.0)) > kHarmlessWaitS && delay_s != 0) {
        early = from_seconds(std::max(0.0, -delay_s));
      }
    }
  };
  for (std::optional<Sample> sample; (sample = samples->next()) && take_sample(*sample);) {
    if (frames && sensor_of(*sample) == Sensor::kImu) take_frames_until(time_of(*sample));
  }
  return frames ? frames->stop() : Notes();
}

LoggedFlight open_flight(const FlightFiles& files, const ShowProgress& show_progress) {
  LoggedFlight flight;
  flight.log = files.open(files.log, flight.notes);
  const std::filesystem::path images = files.images.empty() ? flight.log->facts().images : files.images;
  read_settings(files, images, flight);
  if (!images.empty() && !files.ignores_camera && uses_camera(flight.config.system.value_or(System::kTight))) {
    flight.footage = open_footage(images, {files.timing.stamps, files.timing.rate_hz, /*may_lack_rate=*/true});
    flight.notes.merge(flight.footage->notes());
  }

  flight.survey = survey_log(*flight.log, flight.footage.get(), flight.notes);
  PerSensor<std::string> origins = flight.log->facts().origins;
  if (flight.footage) origins[Sensor::kCamera] = flight.footage->origin();
  check_stamp_units(flight.survey, origins);
  diagnose_sensors(files, flight);
  diagnose_camera(files, images, show_progress, flight);
  if (!flight.footage) flight.config.camera.reset();
  return flight;
}

}  // namespace godwit
