#pragma once

#include <algorithm>
#include <vector>

#include "inertial/start.hpp"
#include "tight/filter/strapdown.hpp"

namespace godwit::tight {

struct Sensors {
  ImuCalibration imu;
  MagCalibration mag;
  AirspeedCalibration airspeed;
  GnssCalibration gnss;
  std::optional<CameraCalibration> camera;
  double map_offset_sigma_m = 0;
};

/// An error-state Kalman filter on the rotating Earth, with a window of past camera poses.
///
/// Observations gather in an error, which settle() moves into the state. Until then residuals are taken against the
/// state as it was.
class Msckf {
 public:
  using Row = Eigen::Matrix<double, 1, kSize>;

  Msckf(const Sensors& sensors, const Start& start, int clones);

  void advance(const ImuSample& sample) { strapdown_.advance(sample, x_); }
  /// Brings the covariance up to the last sample. Call it before anything below.
  void propagate();

  void observe(const Row& h, double residual, double variance);
  /// H P H'
  template <int Rows>
  [[nodiscard]] Eigen::Matrix<double, Rows, Rows> covariance_of(const Eigen::Matrix<double, Rows, kSize>& H) const {
    return H.lazyProduct(
        Eigen::Matrix<double, kSize, Rows>(P_.topLeftCorner<kSize, kSize>().lazyProduct(H.transpose())));
  }
  void settle();

  /// Replaces a clone. The sigmas are of errors that belong to this pose alone.
  void clone(int slot, const CameraPose& camera, double attitude_sigma_rad, double position_sigma_m);
  [[nodiscard]] const Pose& cloned(int slot) const { return clones_[slot]; }
  [[nodiscard]] static int index_of(int slot) { return kSize + 6 * slot; }
  void observe(const GroundPoint& point, int slot, const Eigen::Vector2d& residual, double variance);
  [[nodiscard]] Eigen::Matrix2d covariance_of(const GroundPoint& point, int slot) const;
  /// An update worked out elsewhere: the covariance loses spread * spread'.
  void update(const Eigen::VectorXd& error, const Eigen::Ref<const Eigen::MatrixXd>& spread);

  /// Adds variance to a block. That of attitude, velocity or position is given north, east and down.
  void inflate(int index, const Eigen::Vector3d& variance);
  /// Adds doubt on each level axis to the position and all its clones together.
  void widen_place(double variance);
  /// Gives one state a new variance, and cuts its ties to the others.
  void reinitialise(int index, double variance);
  /// Multiplies the variance that the IMU is taken to add. It stays between the stated one and a hundred times that.
  void scale_imu_noise(double factor) { imu_noise_factor_ = std::clamp(imu_noise_factor_ * factor, 1.0, 100.0); }
  /// For a jump.
  void replace(const State& x);

  [[nodiscard]] const State& state() const { return x_; }
  [[nodiscard]] const Motion& motion() const { return strapdown_.motion(); }
  [[nodiscard]] const Eigen::Matrix3d& R_e_n() const { return strapdown_.R_e_n(); }
  [[nodiscard]] const Eigen::MatrixXd& covariance() const { return P_; }
  /// The covariance of attitude, velocity or position, north, east and down.
  [[nodiscard]] Eigen::Matrix3d covariance_n(int index) const;
  [[nodiscard]] double unpropagated_s() const { return strapdown_.span_s(); }

 private:
  void add_process_noise();
  void keep_null_space();
  /// Sets the first scratch column to P h'.
  void spread_by(const Row& h);
  /// The scalar update for that column.
  void absorb(double innovation, double innovation_variance);

  Sensors sensors_;
  State x_;
  Strapdown strapdown_;
  double imu_noise_factor_ = 1;
  std::vector<Pose> clones_;
  Eigen::MatrixXd P_;
  Eigen::VectorXd error_;
  Eigen::Matrix<double, Eigen::Dynamic, 9> columns_;  // scratch space
};

}  // namespace godwit::tight
