#include <fmt/format.h>

#include <csignal>

#include "cli/commands.hpp"
#include "cli/link_options.hpp"
#include "cli/values.hpp"
#include "core/earth/magnetic_model.hpp"
#include "core/geometry/so3.hpp"
#include "core/sensors/lens_priors.hpp"
#include "files/config_file.hpp"
#include "files/outputs.hpp"
#include "files/text.hpp"
#include "godwit/map.hpp"
#include "godwit/navigator.hpp"
#include "jobs/live/camera/pi_camera.hpp"
#include "jobs/live/live.hpp"
#include "logs/calibration_file.hpp"
#include "logs/checks/found_camera.hpp"
#include "logs/learned_calibration.hpp"
#include "mavlink/host_clock.hpp"

namespace godwit {
namespace {

volatile std::sig_atomic_t is_stop_signalled = 0;

StampClock chosen_clock(const Arguments& arguments) {
  return static_cast<StampClock>(choice_of(arguments, "--camera-clock", {"own", "autopilot"}).value_or(0));
}

// A pipe can be opened only once, so the stream that gave the frames' size is handed on in `camera`.
void guess_live_lens(const Arguments& arguments, double fov_rad, Config& config, std::unique_ptr<LiveCamera>& camera) {
  const std::optional<std::string> images = arguments.find("--images");
  if (!images) throw InputError("--fov: there are no frames; give --images");
  CameraCalibration& guess = config.camera ? *config.camera : config.camera.emplace();
  if (const std::optional<PiCamera> pi = pi_camera_named(*images))
    return guess_lens(pi->width_px, pi->height_px, fov_rad, guess);
  auto stream =
      is_camera_stream(*images) ? std::make_unique<CameraStream>(*images, chosen_clock(arguments), Lens{}) : nullptr;
  const Frame frame = stream ? stream->settle_size() : first_frame_of(*images);
  camera = std::move(stream);
  guess_lens(frame.width_px, frame.height_px, fov_rad, guess);
}

Config read_live_config(const Arguments& arguments, std::unique_ptr<LiveCamera>& camera) {
  Config config;
  Notes notes;
  // A computer with no battery may think that it is 1970.
  const Time today = std::chrono::floor<std::chrono::days>(unix_now());
  if (is_unix_time(today)) config.decimal_year = decimal_year_of(to_seconds(today));
  if (const auto file = arguments.find("--imu")) read_imu_calibration(*file, config.imu, notes);
  const std::filesystem::path beside = std::filesystem::path(arguments.find("--images").value_or("")) / "sensor.yaml";
  if (const auto file = arguments.find("--camera")) {
    config.camera = read_camera_calibration(*file, {}, notes);
  } else if (std::error_code unreadable; arguments.has("--images") && exists(beside, unreadable)) {
    config.camera = read_camera_calibration(beside, {}, notes);
  }
  std::optional<double> fov_rad = chosen_fov_rad(arguments);
  const std::optional<PiCamera> pi = pi_camera_named(arguments.find("--images").value_or(""));
  if (!fov_rad && !config.camera && pi && pi->fov_deg) fov_rad = radians(*pi->fov_deg);
  if (fov_rad) guess_live_lens(arguments, *fov_rad, config, camera);
  if (const auto file = arguments.find("--config")) merge_config(ConfigNode::load(*file), config);
  if (const auto name = arguments.find("--system")) config.system = system_named(*name);
  if (const auto file = arguments.find("--map")) config.map = open_map_file(*file);
  for (const std::string& warning : notes.warnings()) say("warning: " + warning);
  return config;
}

void check_live_config(const Arguments& arguments, Config& config) {
  const System system = config.system.value_or(System::kTight);
  if (!arguments.has("--images") && (arguments.has("--camera") || needs_camera(system)))
    throw InputError("there are no frames; give --images with a camera or stream");
  if (config.map && (!arguments.has("--images") || system != System::kTight))
    throw InputError("--map: only tight matches against a map, and it needs frames; give --images");
  if (arguments.has("--save-trail") && (!arguments.has("--images") || system != System::kTight || config.trail_mb == 0))
    throw InputError("--save-trail: only tight keeps a trail, from frames; give --images, and a trail_mb above 0");
  if (!arguments.has("--images")) config.camera.reset();
  if (arguments.has("--carry") && system != System::kTight)
    throw InputError(fmt::format("--carry: {} learns no calibration; use tight", to_string(system)));
  if (arguments.has("--send") && system != System::kTight)
    throw InputError(fmt::format("--send: {} cannot say how wrong it may be; use tight", to_string(system)));
  try {
    const Navigator trial(config);
  } catch (const std::invalid_argument& fault) {
    throw InputError(arguments.find("--config").value_or("--camera"), fault.what());
  }
}

void refuse_to_replace_live_inputs(const Arguments& arguments, const LiveOptions& options) {
  Paths inputs;
  for (const char* name : {"--images", "--camera", "--imu", "--config", "--map"})
    inputs.emplace_back(arguments.find(name).value_or(""));
  refuse_to_replace_input(options.trail, inputs);
  if (options.carried.empty()) return;
  for (const char* name : {kLearnedCameraFile, kLearnedConfigFile})
    refuse_to_replace_input(options.carried / name, inputs);
}

int run_live(const Arguments& arguments) {
  for (const char* name : {"--images", "--record", "--map", "--carry", "--save-trail"}) {
    if (arguments.find(name) == "") throw InputError(fmt::format("{} is empty; give a path", name));
  }
  std::unique_ptr<LiveCamera> camera;
  LiveOptions options{.link = chosen_link(arguments),
                      .config = read_live_config(arguments, camera),
                      .feed = chosen_feed(arguments),
                      .recording = arguments.find("--record").value_or(""),
                      .carried = arguments.find("--carry").value_or(""),
                      .trail = arguments.find("--save-trail").value_or("")};
  for (const char* name : {"--keep", "--lossless"}) {
    if (arguments.has(name) && !arguments.has("--record"))
      throw InputError(fmt::format("{}: nothing is recorded; give --record", name));
  }
  if (const auto gigabytes = number_between(arguments, "--keep", 1e-4, 1e6))
    options.most_recorded_bytes = std::llround(1e9 * *gigabytes);
  options.records_losslessly = arguments.has("--lossless");
  options.is_camera_unknown = arguments.has("--images") && !options.config.camera;
  if (options.is_camera_unknown) guess_live_lens(arguments, radians(kUnknownLensDeg), options.config, camera);
  check_live_config(arguments, options.config);
  refuse_to_replace_live_inputs(arguments, options);
  if (const auto radius_m = number_between(arguments, "--max-radius", 1, 1e5)) options.max_radius_m = *radius_m;
  const Time longest_silence = from_seconds(number_between(arguments, "--stop-after-silence", 0.1, 1e5).value_or(1e9));
  const StampClock clock = chosen_clock(arguments);
  if (const auto images = arguments.find("--images"); images && options.config.camera && !camera) {
    const Lens& lens = options.config.camera->lens;
    camera = is_camera_stream(*images) ? std::make_unique<CameraStream>(*images, clock, lens)
                                       : open_camera_files(*images, lens);
  }

  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int) { is_stop_signalled = 1; });
  // A remote shell drops as the aircraft flies out of range.
  for (const int signal : {SIGPIPE, SIGHUP}) std::signal(signal, SIG_IGN);
  LiveRun run(std::move(options), say, std::move(camera));
  while (is_stop_signalled == 0 && run.autopilot().silence().value_or(Time{}) < longest_silence)
    run.step(std::chrono::milliseconds(50));
  const LiveOutcome outcome = run.finish();
  fmt::print("{}", outcome.summary_json);
  if (!outcome.recording_failure.empty()) throw std::runtime_error(outcome.recording_failure);
  return 0;
}

}  // namespace

Command live_command() {
  return {"live", "Navigate on the aircraft, from an autopilot's sensors and a camera",
          link_options(
              {{"--images", "SOURCE", "pi:v3, /dev/video0, gst:PIPELINE, a pipe or -, a URL, or a folder or video"},
               {"--camera", "CALIBRATION", "The camera's, from EuRoC, Kalibr, OpenVINS, ROS or OpenCV"},
               fov_option(),
               {"--carry", "FOLDER", "Keep the calibration here, and what a restart in the air needs"},
               {"--camera-clock", "CLOCK", "What a stream's stamps are on: own, the default, or autopilot"},
               {"--imu", "CALIBRATION", "The IMU's noise, from EuRoC, Kalibr or OpenVINS"},
               {"--config", "FILE", "Settings in YAML, which override the calibrations'"},
               {"--map", "FILE", "Match the frames against this file from 'godwit map'"},
               {"--save-trail", "FILE", "After landing, write the ground that was seen as a map"},
               {"--system", "S", "ins, vns, ia-vns, vins or tight, which is the default"},
               {"--record", "FOLDER", "Record the flight for replay; a used folder's name gets a number"},
               {"--keep", "GB", "Remove the oldest flights that were recorded with this flag, to stay within it"},
               {"--lossless", "", "Record every pixel, in five times the room"},
               {"--send", "MESSAGE", "auto, odometry, gps-input, ublox, global-position or reset; by default none"},
               {"--switch", "", "Take the autopilot off GNSS that is false, where no script of its own does"},
               {"--send-wind", "", "In an outage, also tell the autopilot the wind"},
               {"--max-radius", "METRES", "Stop sending past this 95 % radius; by default 250"},
               {"--stop-after-silence", "SECONDS", "End when the autopilot has gone; by default never"}}),
          run_live};
}

}  // namespace godwit
