#pragma once

#include "core/estimator/estimator.hpp"
#include "godwit/samples.hpp"
#include "inertial/motion_history.hpp"
#include "odometry/odometry.hpp"

namespace godwit {

[[nodiscard]] inline ImageView view_of(const ImageSample& sample) {
  return {sample.pixels, sample.width_px, sample.height_px, sample.stride_bytes};
}

/// Either kind of sample that a camera gives.
struct CameraSample {
  CameraSample(const ImageSample& sample) : time(sample.time), content(view_of(sample)) {}
  CameraSample(const TracksSample& sample) : time(sample.time), content(sample.points) {}

  Time time;
  FrameContent content;
};

/// T_e_b
[[nodiscard]] inline Pose earth_pose(const Motion& motion) {
  return {ned_axes(motion.position) * motion.R_n_b, to_ecef(motion.position)};
}

[[nodiscard]] inline FrameGuess frame_guess(const MotionHistory& history, const Motion& then, const Pose& T_b_c) {
  // About half of a rolling shutter's readout. One sample's rate would carry the motor's tremor.
  constexpr Time kHalfSpan = std::chrono::milliseconds(15);
  const Eigen::Matrix3d R_first_last =
      history.dead_reckoned(then.time - kHalfSpan).R.transpose() * history.dead_reckoned(then.time + kHalfSpan).R;
  const Eigen::Vector3d rate_b = so3_log(R_first_last) / to_seconds(2 * kHalfSpan);
  const Eigen::Vector3d velocity_b = then.R_n_b.transpose() * then.velocity_n + rate_b.cross(T_b_c.t);
  return {then.time,
          history.dead_reckoned(then.time) * T_b_c,
          (then.R_n_b * T_b_c.R).row(2).transpose(),
          {T_b_c.R.transpose() * rate_b, T_b_c.R.transpose() * velocity_b}};
}

[[nodiscard]] inline Outcome outcome_of(Tracking tracking) {
  if (tracking == Tracking::kStarting) return Outcome::kWaiting;
  return tracking == Tracking::kLost ? Outcome::kRejected : Outcome::kUsed;
}

}  // namespace godwit
