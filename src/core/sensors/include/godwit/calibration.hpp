#pragma once

#include <Eigen/Core>
#include <optional>

#include "godwit/lens.hpp"

// What is known of each sensor before the flight. Sigmas are per axis. The defaults suit a hobby autopilot on a
// vibrating airframe; better figures give better results.
namespace godwit {

struct ImuCalibration {
  double gyro_noise_density = 1e-3;   ///< rad / s^0.5
  double gyro_random_walk = 5e-5;     ///< rad / s^1.5
  double accel_noise_density = 3e-2;  ///< m / s^1.5
  double accel_random_walk = 1e-3;    ///< m / s^2.5
  double gyro_bias_sigma_radps = 0.01;
  double accel_bias_sigma_mps2 = 0.2;
  double scale_error = 0.005;  ///< Scale and cross-axis errors of both, as a share of the reading.
};

struct MagCalibration {
  double noise_nt = 300;  ///< Of one sample. The filter raises it by itself when the compass is disturbed.
  Eigen::Vector3d bias_b_nt = Eigen::Vector3d::Zero();  ///< Taken from each sample.
  double bias_sigma_nt = 2000;
  double bias_random_walk = 10;  ///< nT / s^0.5
  double model_sigma_nt = 200;   ///< How far the real field may be from the World Magnetic Model.
  Eigen::Matrix3d soft_iron = Eigen::Matrix3d::Identity();  ///< Each sample, less its bias, is multiplied by it.
  double soft_iron_sigma = 0.02;  ///< Of each element. `tight` refines them unless it is zero.
};

struct BaroCalibration {
  double noise_pa = 10;  ///< Of one sample.
};

struct AirspeedCalibration {
  double noise_mps = 0.5;  ///< Of one sample.
  double flow_angle_noise_rad = 0.006;
  double scale = 1;          ///< Each sample is multiplied by it.
  double scale_sigma = 0.1;  ///< Zero trusts the scale.
};

struct GnssCalibration {
  double delay_s = 0;           ///< How much later than its moment a fix is stamped.
  double delay_sigma_s = 0.15;  ///< Zero trusts delay_s; otherwise manoeuvres refine it.
  // For fixes that state no accuracy of their own.
  double sigma_horizontal_m = 2.5;
  double sigma_vertical_m = 5;
  double sigma_velocity_mps = 0.3;
  // The part of the position's error that does not average away.
  double offset_sigma_m = 2.5;
  double offset_random_walk = 0.03;  ///< m / s^0.5
};

struct CameraCalibration {
  Lens lens;
  /// The default looks down with the top of the image forward.
  Eigen::Matrix3d R_b_c = (Eigen::Matrix3d() << 0, -1, 0, 1, 0, 0, 0, 0, 1).finished();
  Eigen::Vector3d position_b = Eigen::Vector3d::Zero();  ///< From the IMU.
  double delay_s = 0;                                    ///< How much later than its exposure a frame is stamped.
  // How well the above are known. `tight` refines each that is not zero.
  double mount_sigma_rad = 0.03;
  double delay_sigma_s = 0.05;
  double focal_sigma = 0.01;  ///< As a share of the focal length.

  /// How much later the last row is exposed than the first. It is negative if the last is read first, and zero for a
  /// global shutter. A frame's exposure is that of its middle row.
  double readout_s = 0;
  double readout_sigma_s = 0.02;
  /// By how many seconds the delay grows in each second after the first frame.
  double clock_drift = 0;
  double clock_drift_sigma = 5e-5;
  /// Empty takes 1 % of the distance from the image's centre to its corner.
  std::optional<double> centre_sigma_px;
  /// How far each of the first two radial terms may move the image's corner. Empty takes 2.5 % of that distance.
  std::optional<double> distortion_sigma_px;
};

/// The sigma of each value that Navigator::calibration() has learned.
struct CalibrationSigmas {
  Eigen::Vector3d mag_bias_b_nt = Eigen::Vector3d::Zero();
  double soft_iron = 0;  ///< Of the element that is least known.
  double airspeed_scale = 0;
  double gnss_delay_s = 0;
  Eigen::Vector3d mount_b_rad = Eigen::Vector3d::Zero();  ///< About the body's axes.
  double camera_delay_s = 0;
  double clock_drift = 0;
  double readout_s = 0;
  double focal = 0;  ///< As a share of the focal length.
  Eigen::Vector2d centre_px = Eigen::Vector2d::Zero();
  Eigen::Vector2d radial = Eigen::Vector2d::Zero();  ///< Of k1 and k2.
};

/// A three-axis value with the sigma of each axis.
struct Uncertain3 {
  Eigen::Vector3d value = Eigen::Vector3d::Zero();
  Eigen::Vector3d sigma = Eigen::Vector3d::Zero();
};

/// The result of an alignment made elsewhere, valid at the first IMU sample.
struct Alignment {
  Eigen::Matrix3d R_n_b = Eigen::Matrix3d::Identity();
  double attitude_sigma_rad = 0.002;
  Uncertain3 gyro_bias_b;
  Uncertain3 accel_bias_b;
  Uncertain3 mag_bias_b_nt;
  Uncertain3 field_deviation_n_nt;  ///< The magnetic model minus the real field.
};

}  // namespace godwit
