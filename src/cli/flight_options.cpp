#include "cli/flight_options.hpp"

#include <fmt/format.h>

#include "cli/progress_bar.hpp"
#include "cli/values.hpp"
#include "files/config_file.hpp"
#include "files/text.hpp"
#include "mavlink/telemetry_log.hpp"

namespace godwit {

std::vector<Option> flight_options() {
  return {{"LOG", "", "A recording folder, a PX4 ULog, an ArduPilot DataFlash log or a .tlog", true},
          {"--images", "FOLDER_OR_VIDEO", "The frames, where the log has none; a folder may hold a video's parts"},
          {"--stamps", "FILE", "The times of a video's frames: a CSV table, or rpicam-vid's --save-pts"},
          {"--frame-rate", "HZ", "Of a video that does not say, or says wrongly"},
          {"--camera", "CALIBRATION", "The camera's, from EuRoC, Kalibr, OpenVINS, ROS or OpenCV"},
          {"--imu-axes", "frd|flu", "Of the IMU in a Kalibr calibration: flu if it came through MAVROS"},
          fov_option(),
          {"--camera-offset", "SECONDS", "Added to the frames' stamps; 'auto' finds it, as is done when they need it"},
          {"--imu", "CALIBRATION", "The IMU's noise, from EuRoC, Kalibr or OpenVINS"},
          {"--config", "FILE", "Settings in YAML, which override the log's and the calibrations'"}};
}

FlightFiles flight_files(const Arguments& arguments) {
  const auto path = [&](const std::string& name) { return arguments.find(name).value_or(""); };
  FlightFiles files{path("LOG"), path("--images"), path("--camera"), path("--imu"), path("--config")};
  if (const auto span = arguments.find("--deny-gnss")) files.denial.emplace(*span);
  files.open = open_any_log;
  files.timing = {path("--stamps"), number_between(arguments, "--frame-rate", 0.1, 500)};
  if (files.timing.rate_hz && !files.timing.stamps.empty())
    throw InputError("--frame-rate stands in for --stamps; give one of the two");
  if (const auto axes = choice_of(arguments, "--imu-axes", {"frd", "flu"}))
    files.imu_axes = static_cast<ImuAxes>(*axes);
  files.fov_rad = chosen_fov_rad(arguments);
  if (const auto name = arguments.find("--system")) files.system = system_named(*name);
  if (const auto offset = arguments.find("--camera-offset")) {
    files.must_find_camera_offset = *offset == "auto";
    if (const auto ns = parse_scaled(*offset, 9); ns && TimeSpan{-kLatestStamp, kLatestStamp}.contains(Time(*ns))) {
      files.camera_offset = Time(*ns);
    } else if (!files.must_find_camera_offset) {
      throw InputError(fmt::format("--camera-offset: {} is not a time; give seconds, or 'auto'", excerpt(*offset)));
    }
  }
  return files;
}

std::vector<Option> with_map_options(std::vector<Option> options) {
  options.insert(
      options.end(),
      {{"--map", "MAP", "An orthophoto, a file from 'godwit map', or 'auto' to fetch free imagery along the flight"},
       {"--dem", "DEM", "The elevation model under it, above any datum"},
       {"--mirror", "URL", "Fetch the free data from this host"}});
  return options;
}

MapChoice chosen_map(const Arguments& arguments) {
  const auto value = [&](const std::string& name) { return arguments.find(name).value_or(""); };
  return {value("--map"), value("--dem"), value("--mirror")};
}

LoggedFlight open_flight_with_progress(const FlightFiles& files) {
  ProgressBar bar("Matching the frames to the gyro");
  return open_flight(files, [&](double share) { bar.show(share); });
}

}  // namespace godwit
