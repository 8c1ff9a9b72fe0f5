#pragma once

#include <algorithm>
#include <optional>

#include "mavlink/autopilot_link.hpp"

namespace godwit {

/// Keeps an autopilot off its receiver by parameters, so that it stays off while Godwit is down. They outlast a reboot,
/// so they are put back as soon as that is no longer wanted, or the aircraft is disarmed.
class GnssSwitch {
 public:
  /// `owed` is what an earlier run had not yet put back.
  GnssSwitch(AutopilotLink& autopilot, std::optional<int> owed) : autopilot_(autopilot), owed_(owed) {}

  /// Call a few times a second. It asks until the autopilot agrees. ArduPilot needs Godwit as its second receiver.
  void set(bool is_off) {
    const bool is_px4 = autopilot_.set_up().firmware == Firmware::kPx4;
    const std::string_view name = is_px4 ? "EKF2_GPS_CTRL" : "GPS_AUTO_SWITCH";
    const std::optional<double> now = autopilot_.set_up().find(name);
    if (!now) return;
    const bool wants_off = is_off && autopilot_.is_armed();
    // PX4 1.14 undoes it if GNSS is its height reference, and each try is written to its flash memory.
    constexpr int kMostTries = 12;
    tries_ = wants_off ? tries_ + (*now != 0 ? 1 : 0) : 0;
    if (tries_ > kMostTries) return;
    if (wants_off && *now != 0) owed_ = static_cast<int>(std::clamp(*now, 1.0, 255.0));
    if (!owed_) return;
    // With no switching, ArduPilot uses the primary receiver.
    const std::optional<double> primary = is_px4 ? std::nullopt : autopilot_.set_up().find("GPS_PRIMARY");
    const bool must_move = primary && (*primary == 1) != wants_off;
    if (must_move) change("GPS_PRIMARY", wants_off ? 1 : 0, is_px4);
    if (wants_off != (*now == 0)) return change(name, wants_off ? 0 : *owed_, is_px4);
    if (!wants_off && !must_move) owed_.reset();
  }

  /// The value to put back, while it is off.
  [[nodiscard]] std::optional<int> owed() const { return owed_; }

 private:
  void change(std::string_view name, double value, bool is_px4) {
    autopilot_.send_to_autopilot(mavlink_msg_param_set_encode_status, parameter_change(name, value, is_px4));
  }

  AutopilotLink& autopilot_;
  int tries_ = 0;
  std::optional<int> owed_;
};

}  // namespace godwit
