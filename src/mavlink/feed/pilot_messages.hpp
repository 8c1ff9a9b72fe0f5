#pragma once

#include <optional>
#include <string>

#include "mavlink/autopilot_link.hpp"
#include "mavlink/feed/position_report.hpp"

namespace godwit {

/// Shows Godwit's state and radius in the ground station, in about 40 bytes a second.
class PilotMessages {
 public:
  explicit PilotMessages(AutopilotLink& autopilot) : autopilot_(autopilot) {}

  /// Call a few times a second. `hold` is a few words on why nothing is sent, or empty.
  void show(const std::optional<Estimate>& estimate, GnssStanding gnss, const std::string& hold);

 private:
  AutopilotLink& autopilot_;
  std::string told_;
  std::optional<Time> told_at_;
  Ticker values_{std::chrono::seconds(1)};
};

}  // namespace godwit
