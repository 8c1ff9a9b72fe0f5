#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "files/input_error.hpp"
#include "logs/checks/clock_search.hpp"
#include "logs/gnss_denial.hpp"

namespace godwit {

/// What the user names. Every path but the log's may be empty.
struct FlightFiles {
  std::filesystem::path log;
  std::filesystem::path images;
  std::filesystem::path camera;
  std::filesystem::path imu;
  std::filesystem::path config;
  std::optional<System> system;       ///< Overrides the configuration's. `ins` leaves the images unread.
  std::optional<Time> camera_offset;  ///< Added to the frames' stamps. Empty finds it if need be.
  bool must_find_camera_offset = false;
  std::optional<double> fov_rad;  ///< Replaces the lens of any calibration by a guess.
  bool has_map = false;           ///< So it can start with no position.
  bool ignores_camera = false;
  std::optional<GnssDenial> denial;
  VideoTiming timing;
  std::optional<ImuAxes> imu_axes;  ///< Of the IMU against which `camera` was calibrated.
  /// A caller that knows more kinds of log puts its own reader here.
  std::unique_ptr<Log> (*open)(const std::filesystem::path& path, Notes& notes) = open_log;

  /// Those above, and `others`.
  [[nodiscard]] std::vector<std::filesystem::path> paths(std::vector<std::filesystem::path> others = {}) const {
    others.insert(others.end(), {log, images, camera, imu, config, timing.stamps});
    return others;
  }
};

/// A log with its frames and calibrations, surveyed and diagnosed.
struct LoggedFlight {
  std::unique_ptr<Log> log;
  std::unique_ptr<Footage> footage;  ///< Null if there are no frames.
  /// The defaults, then the log's own figures, then the calibration files, then the configuration file.
  Config config;
  Survey survey;
  Time camera_offset{};
  std::optional<ClockMatch> camera_clock;
  Time fixes_used_until = -kLatestStamp;  ///< To find the camera. No outage may start before it.
  Notes notes;
  std::vector<std::string> faults;         ///< Why no system can run.
  std::vector<std::string> camera_faults;  ///< Why no system that needs the camera can.

  [[nodiscard]] bool can_run(System system) const;
  /// Throws an InputError with the faults, if any stop the configured system from using what the flight has.
  void refuse_faults() const;
  /// Hands over samples and frames as an aircraft would have got them, until `take_sample` returns false.
  /// `take_frame` may return the delay that navigation has learned. Returns what came up in decoding the frames.
  Notes play(const std::function<bool(const Sample&)>& take_sample,
             const std::function<std::optional<double>(const ImageSample&)>& take_frame) const;
};

/// Makes a navigator, or something that holds one. What it refuses is put down to the file that configured it.
template <typename Navigating>
[[nodiscard]] Navigating configured(const Config& config, const FlightFiles& files) {
  try {
    return Navigating(config);
  } catch (const std::invalid_argument& fault) {
    throw InputError(files.config.empty() ? files.log : files.config, fault.what());
  }
}

/// Throws InputError for a file that cannot be read. A flight that merely cannot be navigated has faults.
[[nodiscard]] LoggedFlight open_flight(const FlightFiles& files, const ShowProgress& show_progress);

}  // namespace godwit
