#pragma once

#include "paper/inertial_system.hpp"
#include "paper/vision/anchored_odometry.hpp"

namespace godwit {

/// `vns` and `ia-vns`: the odometry's pose, which the inertial baseline carries from one frame to the next and never
/// learns from.
class VisualSystem : public InertialSystem {
 public:
  VisualSystem(const Config& config, const Start& start, LocalField field, bool has_priors);

  using InertialSystem::add;
  void add(const ImuSample& sample) override;
  Outcome add(const GnssSample& sample) override;
  Outcome add(const CameraSample& sample) override;

  [[nodiscard]] Estimate estimate() const override;
  void report(Health& health) const override { vision_.report(health); }
  [[nodiscard]] TrackView tracks() const override { return vision_.view(); }
  void take_calibration(const CameraCalibration& camera) override { vision_.recalibrate(camera); }

 private:
  /// The visual estimate less the inertial one.
  struct Offset {
    Time time{};
    Eigen::Vector3d geodetic = Eigen::Vector3d::Zero();  // latitude, longitude and altitude
    Eigen::Vector3d velocity_n = Eigen::Vector3d::Zero();
    Eigen::Matrix3d R_visual_inertial = Eigen::Matrix3d::Identity();
  };

  [[nodiscard]] bool is_tracking() const override { return vision_.is_live(now()); }
  [[nodiscard]] Motion with_offset(Motion inertial) const;

  AnchoredOdometry vision_;
  std::optional<Offset> offset_;
};

}  // namespace godwit
