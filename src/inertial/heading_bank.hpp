#pragma once

#include <array>
#include <optional>

#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"

namespace godwit {

struct HeadingBankOptions {
  /// Noise densities that cover a shaking IMU and the accelerometer's bias, which is no state here.
  double gyro_density = 3e-3;
  double accel_density = 0.15;
  /// Faster fixes repeat one error.
  Time spacing = std::chrono::milliseconds(180);
  double velocity_sigma_mps = 0.4;
  /// A fix may be this late, which matters in a hard manoeuvre.
  double delay_sigma_s = 0.2;
  /// The heading is found when the weighted hypotheses lie within this sigma,
  double found_sigma_rad = 0.12;
  /// and the best has fitted the fixes this well, in squared sigmas for each. False fixes fit none.
  double worst_mean_chi2 = 4;
};

struct FoundHeading {
  Eigen::Matrix3d R_n_b;
  Eigen::Vector3d gyro_bias_b;
  Eigen::Vector2d velocity_ne;
  double sigma_rad = 0;
};

/// A Gaussian sum filter: small Kalman filters that start with headings all round the circle. Only the right one turns
/// the IMU's accelerations into the receiver's changes of velocity. It assumes nothing of wind, wing or compass.
class HeadingBank {
 public:
  /// Only the pitch and bank of `R_n_b` matter.
  HeadingBank(const ImuSample& last, const Eigen::Matrix3d& R_n_b, double tilt_sigma_rad, const Uncertain3& gyro_bias_b,
              const Eigen::Vector2d& velocity_ne, const HeadingBankOptions& options = {});

  void add(const ImuSample& sample);
  /// Empty until the aircraft has changed its velocity enough.
  [[nodiscard]] std::optional<FoundHeading> add(const Eigen::Vector2d& velocity_ne, double sigma_mps);

 private:
  static constexpr int kHypotheses = 8;
  using Covariance = Eigen::Matrix<double, 8, 8>;  // attitude about n, level velocity, gyro bias

  struct Hypothesis {
    Eigen::Matrix3d R_n_b;
    Eigen::Vector2d velocity_ne;
    Eigen::Vector3d added_bias_b = Eigen::Vector3d::Zero();
    Covariance P = Covariance::Zero();
    double log_weight = 0;
    double mean_chi2 = 0;
  };

  void step(Hypothesis& one, const Eigen::Vector2d& velocity_ne, double sigma_mps) const;
  [[nodiscard]] std::optional<FoundHeading> verdict() const;

  HeadingBankOptions options_;
  std::array<Hypothesis, kHypotheses> bank_;
  Eigen::Vector3d gyro_bias_b_;
  ImuSample last_;
  // Since the last fix, in the body's axes as they were then.
  Eigen::Matrix3d turn_ = Eigen::Matrix3d::Identity();
  Eigen::Vector3d gain_mps_ = Eigen::Vector3d::Zero();
  double span_s_ = 0;
};

}  // namespace godwit
