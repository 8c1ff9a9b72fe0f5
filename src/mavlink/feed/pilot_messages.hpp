#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>

#include "mavlink/autopilot_link.hpp"
#include "mavlink/feed/position_report.hpp"

namespace godwit {

/// Shows Godwit's state and radius in the ground station, in about 40 bytes a second.
class PilotMessages {
 public:
  enum class Topic : std::uint8_t { kState, kVision, kAutopilot, kSwitch };
  using Listener = std::function<void(const std::string&)>;

  PilotMessages(AutopilotLink& autopilot, Listener listener) : autopilot_(autopilot), listener_(std::move(listener)) {}

  // Call these a few times a second.
  /// `hold` is up to 30 characters on why nothing is sent, or empty.
  void show(const std::optional<Estimate>& estimate, GnssStanding gnss, const std::string& hold);
  /// It is told when it changes, and trouble again and again. Empty tells nothing. With `detail` it has 42 characters.
  void tell(Topic topic, const std::string& state, bool is_trouble, const std::string& detail = "");

 private:
  struct Told {
    std::string state;
    std::optional<Time> time;
  };

  AutopilotLink& autopilot_;
  Listener listener_;
  std::array<Told, 4> told_;
  Ticker values_{std::chrono::seconds(1)};
};

}  // namespace godwit
