#pragma once

#include <algorithm>
#include <optional>

#include "mavlink/autopilot_link.hpp"
#include "mavlink/feed/position_report.hpp"

namespace godwit {

/// Takes PX4 off GNSS that is false, for which it has only a parameter. That outlasts a reboot, so it is put back as
/// soon as the fixes are good or gone, or the aircraft is disarmed.
class Px4GnssSwitch {
 public:
  /// `owed` is what an earlier run had not yet put back.
  Px4GnssSwitch(AutopilotLink& autopilot, std::optional<int> owed) : autopilot_(autopilot), owed_(owed) {}

  /// Call a few times a second. `is_fed` says that PX4 has Godwit's position to go by.
  void follow(GnssStanding gnss, bool is_fed) {
    // A spoofer that pauses is still there, and a run that has just started needs time to find it again.
    constexpr Time kPatience = std::chrono::seconds(20);
    const Time now = autopilot_.host_time();
    if ((gnss == GnssStanding::kFalse && is_fed) || (owed_ && !off_until_)) off_until_ = now + kPatience;
    if (gnss == GnssStanding::kGood) off_until_ = now;
    set(off_until_ > now);
  }
  void put_back() { set(false); }

  /// The value to put back, while it is off.
  [[nodiscard]] std::optional<int> owed() const { return owed_; }

 private:
  // It asks until the autopilot agrees.
  void set(bool is_gnss_false) {
    constexpr std::string_view kName = "EKF2_GPS_CTRL";
    const std::optional<double> now = autopilot_.set_up().find(kName);
    if (!now) return;
    const bool wants_off = is_gnss_false && autopilot_.is_armed();
    // PX4 1.14 undoes it if GNSS is its height reference, and each try is written to its flash memory.
    constexpr int kMostTries = 12;
    tries_ = wants_off ? tries_ + (*now != 0 ? 1 : 0) : 0;
    if (tries_ > kMostTries) return;
    if (wants_off && *now != 0) owed_ = static_cast<int>(std::clamp(*now, 1.0, 255.0));
    if (!wants_off && *now != 0) owed_.reset();
    if (!owed_ || wants_off == (*now == 0)) return;
    autopilot_.send_to_autopilot(mavlink_msg_param_set_encode_status,
                                 parameter_change(kName, wants_off ? 0 : *owed_, /*is_px4_integer=*/true));
  }

  AutopilotLink& autopilot_;
  std::optional<Time> off_until_;
  int tries_ = 0;
  std::optional<int> owed_;
};

}  // namespace godwit
