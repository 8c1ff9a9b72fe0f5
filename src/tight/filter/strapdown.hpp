#pragma once

#include "godwit/calibration.hpp"
#include "tight/filter/state.hpp"

namespace godwit::tight {

/// How the errors of attitude, velocity and position grew over a stretch, by themselves and the two IMU biases.
using Transition = Eigen::Matrix<double, 9, 15>;

/// Integrates the IMU in Earth axes, and sums what the covariance needs so that it can be brought up to date rarely.
class Strapdown {
 public:
  Strapdown(const ImuCalibration& imu, const ImuSample& first, const State& x);

  void advance(const ImuSample& sample, State& x);
  /// Call when the state has been corrected.
  void locate(const State& x);
  /// Begins a new stretch.
  void restart() { sums_ = {}; }

  [[nodiscard]] const Motion& motion() const { return motion_; }
  [[nodiscard]] const Eigen::Matrix3d& R_e_n() const { return R_e_n_; }

  // Each of the stretch so far.
  [[nodiscard]] Transition transition() const;
  [[nodiscard]] double span_s() const { return sums_.span_s; }
  [[nodiscard]] double attitude_variance() const { return sums_.attitude_variance; }
  [[nodiscard]] double velocity_variance() const { return sums_.velocity_variance; }
  /// The length of the net rotation.
  [[nodiscard]] double turn_rad() const { return sums_.turn_b.norm(); }

 private:
  struct Sums {
    double span_s = 0;
    double attitude_variance = 0;
    double velocity_variance = 0;
    Eigen::Vector3d turn_b = Eigen::Vector3d::Zero();
    Eigen::Vector3d force_e = Eigen::Vector3d::Zero();        // each an integral over time
    Eigen::Vector3d force_twice_e = Eigen::Vector3d::Zero();  // and over time again
    Eigen::Matrix3d R_e_b = Eigen::Matrix3d::Zero();
    Eigen::Matrix3d velocity_by_gyro = Eigen::Matrix3d::Zero();
  };

  ImuCalibration imu_;
  ImuSample last_;
  Motion motion_;
  Eigen::Matrix3d R_e_n_;
  Eigen::Vector3d gravity_e_;
  // Geodetic conversion is slow, so it is done every few metres, and steps are added to it in between.
  struct Datum {
    Eigen::Vector3d position_e;
    Eigen::Matrix3d R_e_n;
    LocalEarth earth;
  };
  Datum datum_;
  Sums sums_;
};

}  // namespace godwit::tight
