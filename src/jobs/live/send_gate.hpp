#pragma once

#include <optional>
#include <string_view>

#include "godwit/config.hpp"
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

  /// GNSS was false when the last run stopped.
  void resume(const Resumption& resumption) {
    if (resumption.is_gnss_false) false_fix_offset_n_ = resumption.false_fix_offset_n;
  }
  /// Call after every instant. `age` is how long ago that was.
  [[nodiscard]] std::optional<PositionReport> pass(const Instant& instant, const std::optional<Estimate>& estimate,
                                                   SensorState imu, Time age, bool is_testing = false);
  [[nodiscard]] GnssStanding gnss() const { return gnss_; }
  /// From the estimate to the last false fix, until there is a good one.
  [[nodiscard]] const std::optional<Eigen::Vector3d>& false_fix_offset_n() const { return false_fix_offset_n_; }
  /// Up to 30 characters on why GNSS may not be withheld now, or empty.
  [[nodiscard]] std::string_view test_hazard() const;
  /// Why the last did not pass. Empty if it did.
  [[nodiscard]] std::string_view objection() const { return objection_; }

 private:
  void judge_gnss(const Instant& instant, const std::optional<Estimate>& estimate, bool is_testing);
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
  std::optional<Eigen::Vector3d> false_fix_offset_n_;
  double from_fix_m_ = 0;
  Time handed_back_until_ = Time::min();
  Time last_fix_time_{};
  Time fixes_began_{};
  Time settled_time_{};
  std::string_view objection_ = "navigation has not started";
};

}  // namespace godwit
