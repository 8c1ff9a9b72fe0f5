#pragma once

#include <array>
#include <optional>

#include "inertial/motion_history.hpp"
#include "paper/filter/so3_filter.hpp"

namespace godwit {

/// The paper's virtual vision sensor: it turns the odometry's steps into fixes of position and velocity, which stand in
/// for those of GNSS.
class VirtualSensor {
 public:
  explicit VirtualSensor(const GnssCalibration& gnss) : position_sigma_m_(gnss.sigma_horizontal_m / 10) {}

  /// Gives the filter the step from the last frame noted. `then` is the filter's estimate at this frame.
  void apply(const Geodetic& visual, const Motion& then, std::optional<double> baro_altitude_m, So3Filter& filter);
  /// Notes a frame, with the filter's position after any fix.
  void note(const Geodetic& visual, const Motion& then) { last_ = {then.time, visual, then.position}; }

 private:
  struct Frame {
    Time time{};
    Geodetic visual;
    Geodetic filtered;
  };

  struct Velocity {
    Time time{};
    Eigen::Vector3d value_n;
  };

  [[nodiscard]] Eigen::Vector3d velocity_variance(const Velocity& velocity);

  double position_sigma_m_;
  Frame last_;
  std::array<Velocity, 20> velocities_;
  std::size_t count_ = 0;
  Eigen::Vector3d usual_variance_ = Eigen::Vector3d::Ones();
};

}  // namespace godwit
