#pragma once

#include "paper/inertial_system.hpp"
#include "paper/vision/anchored_odometry.hpp"
#include "paper/vision/virtual_sensor.hpp"

namespace godwit {

/// `vins`: the filter's pose is the target of the odometry's priors, and the odometry's steps return as fixes.
class VisualInertialSystem : public InertialSystem {
 public:
  VisualInertialSystem(const Config& config, const Start& start, LocalField field);

  using InertialSystem::add;
  Outcome add(const CameraSample& sample) override;
  void report(Health& health) const override { vision_.report(health); }
  [[nodiscard]] TrackView tracks() const override { return vision_.view(); }
  void take_calibration(const CameraCalibration& camera) override { vision_.recalibrate(camera); }

 private:
  [[nodiscard]] bool has_virtual_fixes() const override { return is_fed_ && vision_.is_live(now()); }

  AnchoredOdometry vision_;
  VirtualSensor sensor_;
  bool is_fed_ = false;
};

}  // namespace godwit
