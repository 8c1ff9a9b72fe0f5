#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "mavlink/feed/position_report.hpp"
#include "mavlink/link_options.hpp"
#include "mavlink/setup/parameters.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// The last is no attack, but the pilot's switch.
enum class Attack : std::uint8_t { kJam, kSlide, kJump, kTest };
enum class Mishap : std::uint8_t { kNone, kKill, kUnplug };

struct RehearsalOptions {
  std::filesystem::path program;
  Firmware firmware = Firmware::kArduPilot;
  Parameters parameters;
  Scenario scenario;  ///< Its times and turns are not used.
  std::uint32_t seed = 1;
  double distance_m = 10'000;  ///< From home, where GNSS is attacked.
  Attack attack = Attack::kJam;
  std::optional<Time> attack_length;
  Mishap mishap = Mishap::kNone;
  bool runs_live = true;  ///< False flies without Godwit, or with one that runs `outside`.
  std::optional<FeedOptions> feed;
  bool has_camera = true;
  bool records = false;
  /// Where the companion's port is passed on to. The flight then takes real time.
  std::optional<LinkAddress> outside;
  std::string outside_images;
  std::filesystem::path out;
};

/// Lets a real firmware fly the simulator's aircraft out, lose GNSS, and return to launch. Writes report.html,
/// summary.json, track.csv, messages.txt and companion.tlog, and keeps the firmware's own log. Returns why the aircraft
/// did not end in a loiter round home, or nothing. Throws InputError, or std::runtime_error if the firmware fails.
std::string rehearse(const RehearsalOptions& options, const std::function<void(const std::string&)>& say);

}  // namespace godwit
