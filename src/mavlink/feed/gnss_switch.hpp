#pragma once

#include <optional>

#include "mavlink/autopilot_link.hpp"

namespace godwit {

/// Takes PX4 off GNSS that is false, for which it has only a parameter. That outlasts a reboot, so it is put back as
/// soon as the fixes are good or gone, or the aircraft is disarmed.
class Px4GnssSwitch {
 public:
  /// `owed` is what an earlier run had not yet put back.
  Px4GnssSwitch(AutopilotLink& autopilot, std::optional<int> owed) : autopilot_(autopilot), owed_(owed) {}

  /// Call a few times a second. It asks until the autopilot agrees.
  void set(bool is_gnss_false) {
    constexpr std::string_view kName = "EKF2_GPS_CTRL";
    const std::optional<double> now = autopilot_.set_up().find(kName);
    if (!now) return;
    const bool wants_off = is_gnss_false && autopilot_.is_armed();
    if (wants_off && *now != 0) owed_ = static_cast<int>(*now);
    if (!wants_off && *now != 0) owed_.reset();
    if (!owed_ || wants_off == (*now == 0)) return;
    autopilot_.send_to_autopilot(mavlink_msg_param_set_encode_status,
                                 parameter_change(kName, wants_off ? 0 : *owed_, /*is_px4_integer=*/true));
  }

  /// The value to put back, while it is off.
  [[nodiscard]] std::optional<int> owed() const { return owed_; }

 private:
  AutopilotLink& autopilot_;
  std::optional<int> owed_;
};

}  // namespace godwit
