#pragma once

#include "godwit/calibration.hpp"
#include "inertial/motion_history.hpp"

namespace godwit {

struct InertialState {
  Pose T_e_b;
  Eigen::Vector3d velocity_e = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyro_bias_b = Eigen::Vector3d::Zero();
  Eigen::Vector3d accel_bias_b = Eigen::Vector3d::Zero();
};

/// Integrates the IMU in Earth axes, and sums what the covariance needs so that it can be brought up to date rarely.
class Strapdown {
 public:
  // The error of attitude is in Earth axes: true R_e_b = Exp(error) * R_e_b. Every other block adds.
  static constexpr int kAttitude = 0;
  static constexpr int kVelocity = 3;
  static constexpr int kPosition = 6;
  static constexpr int kGyroBias = 9;
  static constexpr int kAccelBias = 12;
  static constexpr int kStates = 15;

  /// How the errors of attitude, velocity and position grew over a stretch, by themselves and the two biases.
  using Transition = Eigen::Matrix<double, 9, kStates>;

  Strapdown(const ImuCalibration& imu, const ImuSample& first, const InertialState& x);

  void advance(const ImuSample& sample, InertialState& x);
  /// Call when the state has been corrected.
  void locate(const InertialState& x);
  /// Begins a new stretch.
  void restart() { sums_ = {}; }

  [[nodiscard]] const Motion& motion() const { return motion_; }
  [[nodiscard]] const Eigen::Matrix3d& R_e_n() const { return R_e_n_; }

  // Each of the stretch so far.
  [[nodiscard]] Transition transition() const;
  [[nodiscard]] double span_s() const { return sums_.span_s; }
  /// That which the IMU added to each axis of the attitude and of the velocity, and the part of it that gaps did.
  [[nodiscard]] const Eigen::Array2d& variances() const { return sums_.variances; }
  [[nodiscard]] const Eigen::Array2d& gap_variances() const { return sums_.gap_variances; }
  [[nodiscard]] const Eigen::Vector3d& turn_b() const { return sums_.turn_b; }
  /// The integral of the specific force.
  [[nodiscard]] const Eigen::Vector3d& speeding_b() const { return sums_.speeding_b; }

 private:
  struct Sums {
    double span_s = 0;
    Eigen::Array2d variances = Eigen::Array2d::Zero();
    Eigen::Array2d gap_variances = Eigen::Array2d::Zero();
    Eigen::Vector3d turn_b = Eigen::Vector3d::Zero();
    Eigen::Vector3d speeding_b = Eigen::Vector3d::Zero();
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

}  // namespace godwit
