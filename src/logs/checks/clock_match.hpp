#pragma once

#include <optional>
#include <span>
#include <vector>

#include "godwit/calibration.hpp"
#include "logs/checks/image_rotation.hpp"
#include "logs/log.hpp"

namespace godwit {

/// The camera as the flight shows it.
struct FoundCamera {
  static constexpr double kShownFocalSigma = 0.04;  ///< With a wider one, the lens is only a guess.

  CameraCalibration calibration;  ///< Its sigmas are those that navigation should start from.
  double focal_sigma = 0;
  double mount_sigma_rad = 0;
  bool is_mirrored = false;  ///< The calibration is then that of the picture once it is flipped back.
};

/// Where the turning of the images best fits the gyro's.
struct ClockMatch {
  Time offset{};  ///< Added to a frame's stamp, it gives the log's time.
  double sigma_s = 0;
  double correlation = 0;
  double rival_correlation = 0;  ///< The best at any other offset.
  std::size_t turns = 0;         ///< How many pairs of frames were compared.
  bool is_sure = false;
  /// The mount that the fit implies, to a few degrees. Empty if the aircraft turned about only one axis.
  std::optional<Eigen::Matrix3d> R_b_c;
  std::optional<FoundCamera> camera;
};

/// Removing the slow part removes the ground's motion from the images, and the bias from the gyro.
void keep_quick_part(std::span<const Eigen::Vector3d> rates, std::vector<Eigen::Vector3d>& quick);

/// The integral of the gyro's rate, which gives the turn over any interval.
class GyroIntegral {
 public:
  /// Samples come in order of time. False once it is full, at six hours.
  bool add(const ImuSample& imu);

  [[nodiscard]] Time start() const { return start_; }
  [[nodiscard]] double length_s() const;
  /// `time_s` counts from start(), and lies within length_s().
  [[nodiscard]] Eigen::Vector3d angle_b(double time_s) const;

 private:
  Time start_{};
  std::optional<ImuSample> last_;
  Eigen::Vector3d last_angle_b_ = Eigen::Vector3d::Zero();
  std::vector<Eigen::Vector3d> angles_b_;
};

/// Tries every offset at which half of the turns or more fall within the gyro's samples. It needs no mount.
/// Empty if there is too little to compare.
[[nodiscard]] std::optional<ClockMatch> match_clocks(std::span<const ImageTurn> turns, const GyroIntegral& gyro);

}  // namespace godwit
