#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "mavlink/link_options.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

struct StandInOptions {
  Scenario scenario;
  std::uint32_t seed = 1;
  LinkOptions link;
  std::string images;  ///< Where frames are served. Empty renders none.
  std::filesystem::path out;
  double speed = 1;  ///< Against real time.
};

/// Plays an autopilot and a camera through one simulated flight, once `live` has asked for sensors. It writes
/// config.yaml for `live` first, and last summary.json, which holds what came back against the truth. The aircraft
/// steers by its own dead reckoning. Returns why the flight failed, or nothing.
std::string stand_in(const StandInOptions& options, const std::function<void(const std::string&)>& say);

}  // namespace godwit
