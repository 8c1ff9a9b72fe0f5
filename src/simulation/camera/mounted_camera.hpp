#pragma once

#include <functional>
#include <optional>

#include "core/geometry/pose.hpp"
#include "godwit/calibration.hpp"
#include "simulation/motor.hpp"

namespace godwit {

/// Gives the body's pose, T_s_b, at any time within a frame's readout.
using BodyPath = std::function<Pose(Time)>;

/// Where a camera really is as each row is exposed, on a mount that may shake.
class MountedCamera {
 public:
  /// `mount` is the real one.
  MountedCamera(const RigFlaws& flaws, std::uint32_t seed, const CameraCalibration& mount);

  /// T_s_c at `count` rows, which begin at `first_px` and are `step_px` apart. A global shutter has one for all.
  [[nodiscard]] std::vector<Pose> poses_of_rows(Time time, const BodyPath& body, int first_px, int step_px,
                                                int count) const;

 private:
  /// The camera's own turning on its mount, of which the IMU feels nothing.
  struct Shake {
    MotorTremor motor;
    Eigen::Vector3d tremor_rad;
    std::uint64_t rocking_key;
  };

  Pose T_b_c_;
  double readout_s_;
  int height_px_;
  std::optional<Shake> shake_;
};

}  // namespace godwit
