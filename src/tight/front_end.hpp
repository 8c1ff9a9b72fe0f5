#pragma once

#include <optional>

#include "odometry/frame_guess.hpp"
#include "tight/filter/clone_window.hpp"
#include "tight/filter/msckf.hpp"

namespace godwit::tight {

class Context;

/// The odometry, and where the state puts its frames. The camera's sources share it.
struct FrontEnd {
  explicit FrontEnd(const Config& config);

  /// `elapsed_s` counts from the first frame.
  [[nodiscard]] static CameraPose predict(const Moment& at, const Eigen::Vector3d& camera_position_b, double elapsed_s);

  /// Since the first frame.
  [[nodiscard]] double elapsed_s(Time stamp) const { return to_seconds(stamp - first_stamp.value_or(stamp)); }
  [[nodiscard]] Time exposure_time(Time stamp, const State& x) const;
  [[nodiscard]] double delay_variance_s2(Time stamp, const Msckf& filter) const;
  /// Of a frame within the history's span.
  [[nodiscard]] CameraPose camera_pose(Time stamp, const Context& context) const;

  CameraCalibration camera;  ///< As it was configured.
  Odometry odometry;
  CloneWindow clones;
  std::optional<Time> first_stamp;
  std::optional<Time> last_stamp;
  std::optional<Time> tracked_stamp;
  std::optional<Time> keyframe_at;
  int fused_keyframes = 0;
  bool is_delay_known;
  bool is_stabilised = false;
  bool is_ground_left_out = false;
};

}  // namespace godwit::tight
