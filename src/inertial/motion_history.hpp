#pragma once

#include <vector>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/pose.hpp"
#include "godwit/samples.hpp"

namespace godwit {

/// Where the body is, and how it moves, at one moment.
struct Motion {
  Time time{};
  Geodetic position;
  Eigen::Vector3d velocity_n = Eigen::Vector3d::Zero();
  Eigen::Matrix3d R_n_b = Eigen::Matrix3d::Identity();
  Eigen::Vector3d rate_b = Eigen::Vector3d::Zero();  // relative to the Earth
  Eigen::Vector3d acceleration_n = Eigen::Vector3d::Zero();
};

/// The last few seconds of motion, free of the filter's corrections, so that a late sample can be compared with the
/// present estimate carried back to its time.
class MotionHistory {
 public:
  static constexpr double kSpanS = 3;

  explicit MotionHistory(const Motion& start);

  /// Call at each IMU sample.
  void add(const Motion& now);

  /// `now` carried back, or a little forward, to `time`.
  [[nodiscard]] Motion carry(const Motion& now, Time time) const;
  /// T_d_b, where d is an Earth-fixed frame that drifts slowly and never jumps.
  [[nodiscard]] Pose dead_reckoned(Time time) const { return at(time).T_d_b; }

 private:
  struct Entry {
    Time time{};
    Pose T_d_b;
    Eigen::Vector3d velocity_d;
    Eigen::Vector3d rate_b;
    Eigen::Vector3d acceleration_n;
    Eigen::Vector3d gained_velocity_n;  // the integral of the acceleration
    Eigen::Vector3d gained_position_n;  // and the integral of that
  };

  [[nodiscard]] static Entry extrapolated(const Entry& entry, Time time);
  [[nodiscard]] Entry at(Time time) const;

  std::vector<Entry> ring_;
  std::size_t count_ = 0;
  Entry newest_;
};

}  // namespace godwit
