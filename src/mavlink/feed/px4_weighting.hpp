#pragma once

#include <algorithm>
#include <utility>

#include "core/geometry/so3.hpp"
#include "mavlink/feed/position_report.hpp"
#include "mavlink/setup/parameters.hpp"

namespace godwit {

/// Keeps PX4's own accuracy figure honest. It takes each position for independent, and would soon claim a fraction of
/// the true error. But at a reset it takes position and variance as they are. So it gets a reset whenever its figure
/// would fall too low, and in between it gets positions of little weight, and follows the velocity.
class Px4Weighting {
 public:
  /// Call for each message that PX4 may fuse.
  void apply(const SetUp& set_up, PositionReport& report) {
    const double sigma_m = report.sigma_horizontal_m;
    // PX4 also resets by itself, to whichever message is at hand, and that must not trip a failsafe.
    const double light_m = std::clamp(kSigmasInFailsafe * failsafe_eph_m(set_up), kResetSigmas * sigma_m, 20 * sigma_m);
    information_pm2_ += 1 / square(light_m);
    const bool has_jumped = std::exchange(jumps_, report.estimate.resets) != report.estimate.resets;
    const bool is_due =
        report.estimate.time > last_reset_ + kLongestStep || information_pm2_ > 1 / square(kLeastSigmas * sigma_m);
    report.sigma_horizontal_m = has_jumped || is_due ? kResetSigmas * sigma_m : light_m;
    if (has_jumped || is_due) {
      information_pm2_ = 1 / square(report.sigma_horizontal_m);
      last_reset_ = report.estimate.time;
      ++resets_;
    }
    report.estimate.resets += resets_;
  }

 private:
  static constexpr double kResetSigmas = 1.15;
  static constexpr double kLeastSigmas = 0.9;
  static constexpr double kSigmasInFailsafe = 0.65;  // its figure is of both axes together
  static constexpr Time kLongestStep = std::chrono::seconds(5);

  [[nodiscard]] static double failsafe_eph_m(const SetUp& set_up) {
    double least_m = INFINITY;
    for (const char* name : {"COM_POS_FS_EPH", "COM_POS_LOW_EPH"}) {
      if (const double eph_m = set_up.find(name).value_or(0); eph_m >= 0) least_m = std::min(least_m, eph_m);
    }
    return least_m;
  }

  double information_pm2_ = 0;
  Time last_reset_{};
  std::uint32_t jumps_ = 0;
  std::uint32_t resets_ = 0;
};

}  // namespace godwit
