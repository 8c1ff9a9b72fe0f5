#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "godwit/config.hpp"
#include "jobs/live/camera.hpp"
#include "mavlink/link_options.hpp"

namespace godwit {

struct LiveOptions {
  LinkOptions link;
  Config config;
  std::string images;  ///< Empty flies with no camera.
  StampClock camera_clock = StampClock::kOwn;
  std::filesystem::path recording;
  std::filesystem::path carried_calibration;  ///< A folder. Empty keeps nothing.
  /// ArduPilot believes no larger error.
  double max_radius_m = 250;
  std::optional<Time> stop_after_silence;
};

struct LiveOutcome {
  std::string summary_json;
  std::string recording_failure;  ///< Empty unless recording stopped early.
};

/// Navigates until `should_stop`. Throws InputError, but only before it starts or for a fault in files of frames.
LiveOutcome fly_live(const LiveOptions& options, const std::function<bool()>& should_stop,
                     const std::function<void(const std::string&)>& say);

}  // namespace godwit
