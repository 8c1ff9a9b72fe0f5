#pragma once

#include <optional>
#include <string_view>

#include "godwit/estimate.hpp"
#include "mavlink/position_report.hpp"

namespace godwit {

/// Decides whether an estimate is fit for the autopilot, and with what accuracy.
class SendGate {
 public:
  explicit SendGate(double max_radius_m) : max_radius_m_(max_radius_m) {}

  /// Call after every IMU sample. `age` is how long ago that sample was taken.
  [[nodiscard]] std::optional<PositionReport> pass(const std::optional<Estimate>& estimate, SensorState imu, Time age);
  /// Why the last did not pass. Empty if it did.
  [[nodiscard]] std::string_view objection() const { return objection_; }

 private:
  void follow(const Estimate& estimate);
  [[nodiscard]] std::string_view objection_to(const Estimate& estimate, SensorState imu, Time age) const;

  double max_radius_m_;
  std::optional<Estimate> last_;
  bool has_restarted_ = false;
  double unseen_flight_m_ = 0;
  std::optional<Time> last_gnss_time_;
  Time settled_time_{};
  std::string_view objection_ = "navigation has not started";
};

}  // namespace godwit
