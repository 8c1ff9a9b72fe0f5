#pragma once

#include <bitset>
#include <optional>

#include "godwit/estimate.hpp"
#include "matching/map.hpp"
#include "tight/registry.hpp"

namespace godwit::tight {

/// All that one source may know of another, beside the state. Each group has one writer.
struct Situation {
  // Gnss
  bool has_gnss = false;
  bool is_gnss_in_dispute = false;
  bool is_heading_proven = false;
  bool is_seeking_heading = false;
  double second_place_m = 0;  ///< How far away another place lies where the aircraft may be.

  // Tracks
  bool is_tracking = false;
  bool has_vision = false;          ///< The tracks are accepted too, and their ground stands still.
  bool has_vision_settled = false;  ///< They have agreed with the other sensors for a while.

  // MovingGround
  bool is_ground_moving = false;

  // Imagery
  bool has_ground_fix = false;
  bool is_ground_anchored = false;   ///< Those fixes come from imagery whose place is known without dead reckoning.
  std::optional<MapExtent> lost_on;  ///< The whole map, until a cold start has found its place.

  // Airspeed
  bool has_airspeed = false;
  bool has_wind = false;

  // Any source
  std::bitset<Registry::kSources> at_odds;  ///< Far from the estimate, with no fault of its own found.
  std::uint32_t resets = 0;
  Health health;  ///< What the counts of samples cannot tell.

  /// True while the position owes nothing to dead reckoning.
  [[nodiscard]] bool is_anchored() const { return has_gnss || is_ground_anchored; }
  [[nodiscard]] bool is_velocity_measured() const { return has_gnss || has_vision; }
  [[nodiscard]] Aiding aiding() const {
    if (has_gnss) return Aiding::kGnss;
    if (has_ground_fix) return Aiding::kMap;
    if (has_vision) return Aiding::kVision;
    return has_airspeed ? Aiding::kAir : Aiding::kNone;
  }
};

}  // namespace godwit::tight
