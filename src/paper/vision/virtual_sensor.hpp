#pragma once

#include <array>
#include <optional>

#include "inertial/motion_history.hpp"
#include "paper/filter/so3_filter.hpp"

namespace godwit {

struct VirtualSensorOptions {
  /// In m^2 / s. Whatever share of a step the filter fails to follow is lost for good, so its position is made to count
  /// for little.
  double position_density = 1000;
  /// The velocity's distance from its recent mean is zero now and then by chance.
  double least_velocity_sigma_mps = 0.3;
  /// That mean is the paper's twenty frames, but with slower frames a turn must not count as noise.
  double longest_mean_s = 2.5;
  /// The mean velocity over a longer step says little of the present one.
  double longest_velocity_step_s = 4;
  /// About the noise of the smoothed barometer.
  double baro_sigma_m = 1;
};

/// The paper's virtual vision sensor: it turns the odometry's steps into fixes of position and velocity, which stand in
/// for those of GNSS.
class VirtualSensor {
 public:
  explicit VirtualSensor(const GnssCalibration& gnss, const VirtualSensorOptions& options = {})
      : options_(options), position_sigma_m_(gnss.sigma_horizontal_m / 10) {}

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

  VirtualSensorOptions options_;
  double position_sigma_m_;
  Frame last_;
  std::array<Velocity, 20> velocities_;
  std::size_t count_ = 0;
  Eigen::Vector3d usual_variance_ = Eigen::Vector3d::Ones();
};

}  // namespace godwit
