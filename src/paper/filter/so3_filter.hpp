#pragma once

#include "inertial/start.hpp"
#include "paper/filter/so3_model.hpp"

namespace godwit {

struct So3FilterOptions {
  /// How fast rate and force may change, in (rad/s)^2 / s and (m/s^2)^2 / s. They are far above any sensor's noise, so
  /// the filter follows each sample.
  double rate_density = 1;
  double force_density = 400;
  /// In nT^2 / s. The real field departs from the model differently from place to place.
  double deviation_density = 0.25;
};

/// The 27-state Kalman filter of Gallo and Barrientos, in which gyro and accelerometer are observations.
///
/// A step is predict(), any number of observe(), then reset(). Observations are taken one after another, so a step
/// that adds six to the inertial nine ends where one update with all fifteen would.
class So3Filter {
 public:
  So3Filter(const Start& start, const ImuCalibration& imu, const MagCalibration& mag, const GnssCalibration& gnss,
            const So3FilterOptions& options = {});

  /// Resets after the step before, predicts to the sample's time and observes its six values.
  void step(const ImuSample& sample);

  void predict(double dt_s);
  static void add_process_noise(const so3::Transition& F, const ImuCalibration& imu, double mag_random_walk,
                                so3::Matrix& P, const So3FilterOptions& options = {});
  /// An infinite variance leaves that row out. `by_delay` is the derivative by the GNSS delay.
  void observe(const Eigen::Matrix<double, 3, so3::kSize>& H, const Eigen::Vector3d& innovation,
               const Eigen::Vector3d& variance, const Eigen::Vector3d& by_delay = Eigen::Vector3d::Zero());
  /// Turns the covariance into the body axes that the step ended in.
  void reset();

  /// The variance of each row's prediction.
  [[nodiscard]] Eigen::Vector3d variance_of(const Eigen::Matrix<double, 3, so3::kSize>& H) const;
  /// Adds variance to a block. That of attitude is given about north, east and down.
  void inflate(int block, const Eigen::Vector3d& variance);
  /// Replaces a block's covariance, and cuts its ties to the others.
  void reinitialise(int block, const Eigen::Vector3d& variance);
  /// For a jump, or a position that comes from elsewhere.
  void replace(const so3::State& state) { x_ = state; }

  [[nodiscard]] Time time() const { return time_; }
  [[nodiscard]] const so3::State& state() const { return x_; }
  [[nodiscard]] const so3::Matrix& covariance() const { return P_; }
  [[nodiscard]] const LocalEarth& earth() const { return earth_; }
  [[nodiscard]] double gnss_delay_s() const { return delay_.value_s; }
  [[nodiscard]] double gnss_delay_variance() const { return delay_.variance; }

 private:
  /// Estimated beside the paper's states, and as well as if it were one: a two-stage Kalman filter.
  struct Delay {
    double value_s = 0;
    double variance = 0;
    so3::Vector error_by_delay = so3::Vector::Zero();
  };

  [[nodiscard]] Eigen::Matrix3d to_body(int block, const Eigen::Vector3d& variance) const;

  So3FilterOptions options_;
  ImuCalibration imu_;
  double mag_random_walk_;
  Time time_;
  double usual_dt_s_ = 0;
  so3::State x_;
  LocalEarth earth_;
  Eigen::Matrix3d R_n_reset_;  // the attitude at the last reset: the rotation since then is the paper's perturbation
  Delay delay_;
  so3::Matrix P_ = so3::Matrix::Zero();
};

}  // namespace godwit
