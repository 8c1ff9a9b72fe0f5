#pragma once

#include <optional>
#include <string_view>

#include "godwit/estimate.hpp"
#include "mavlink/feed/position_report.hpp"
#include "mavlink/instant.hpp"

namespace godwit {

/// Below this, turns and gusts fall between the samples.
inline constexpr double kSlowestImuToSendHz = 22;

/// Decides whether an estimate is fit for the autopilot, and with what accuracy.
class SendGate {
 public:
  explicit SendGate(double max_radius_m) : max_radius_m_(max_radius_m) {}

  /// Call after every instant. `age` is how long ago that was.
  [[nodiscard]] std::optional<PositionReport> pass(const Instant& instant, const std::optional<Estimate>& estimate,
                                                   SensorState imu, Time age);
  [[nodiscard]] GnssStanding gnss() const { return gnss_; }
  /// Why the last did not pass. Empty if it did.
  [[nodiscard]] std::string_view objection() const { return objection_; }

 private:
  void judge_gnss(const Instant& instant, Aiding aiding);
  void follow(const Estimate& estimate);
  [[nodiscard]] std::string_view objection_to(const Estimate& estimate, SensorState imu, Time age) const;

  double max_radius_m_;
  std::optional<Estimate> last_;
  bool has_restarted_ = false;
  double unseen_flight_m_ = 0;
  std::optional<Time> last_gnss_time_;
  std::optional<Time> last_imu_time_;
  double imu_step_s_ = 0;  // smoothed
  GnssStanding gnss_ = GnssStanding::kLost;
  Time last_fix_time_{};
  Time fixes_began_{};
  Time settled_time_{};
  std::string_view objection_ = "navigation has not started";
};

}  // namespace godwit
