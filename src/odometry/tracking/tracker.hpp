#pragma once

#include <variant>

#include "core/geometry/pose_prior.hpp"
#include "image/corners.hpp"
#include "image/patch_alignment.hpp"
#include "odometry/mapping/scene.hpp"

namespace godwit {

/// A picture, or the points that were found in one elsewhere.
using FrameContent = std::variant<ImageView, std::span<const TrackedPoint>>;

/// What is believed of a frame so far.
struct PosedFrame {
  Pose T_m_c;
  Eigen::Vector3d down_c;
  CameraMotion motion;
};

/// Where a point should be: from `pixel - reach_px` to `pixel + reach_px`, and `width_px` to either side.
struct PointSearch {
  Eigen::Vector2d pixel;
  Eigen::Vector2d reach_px;
  double width_px = 0;
};

/// Says where the present frame shows points, in raw pixels of the working image, with their covariances. It is told
/// what the odometry believes so that it knows where to look, and none of that reaches a pixel that it gives.
class Tracker {
 public:
  virtual ~Tracker() = default;

  /// A place in a cell of the grid that could be followed.
  [[nodiscard]] virtual std::optional<Corner> corner_in(int cell) const = 0;
  /// Notes in `point` how to find again what the frame shows at that pixel. False, with no change, if it cannot.
  virtual bool remember(const Eigen::Vector2d& pixel, Landmark& point) const = 0;
  [[nodiscard]] virtual std::optional<PatchMatch> find(const Landmark& point, const PosedFrame& frame,
                                                       const PointSearch& search) = 0;

  /// A pose from which find() succeeds, where that of the prior may be too far off. `points_m` are in view.
  [[nodiscard]] virtual Pose rough_pose(std::span<const Eigen::Vector3d> /*points_m*/, const Pose& /*T_m_kept*/,
                                        const PosePrior& prior, const Eigen::Vector3d& /*down_c*/, bool /*is_wide*/) {
    return prior.T_m_c;
  }
  /// The height above the ground at which the kept frame's seeds fit this one. Empty while too little parallax shows.
  [[nodiscard]] virtual std::optional<double> rough_height_m(std::span<const Landmark> seeds, const PosedFrame& kept,
                                                             const PosedFrame& frame) = 0;

  /// The next frames are set against this one.
  virtual void keep_frame() {}
  /// The ground has moved since the last call.
  virtual void note_keyframe() {}
  /// Whether a point there would lie on something that never moves.
  [[nodiscard]] virtual bool is_hidden(const Eigen::Vector2d& /*pixel*/, int /*level*/) const { return false; }
  /// Asks for the memory that a search near `pixel` will read.
  virtual void prefetch_for(const Landmark& /*point*/, const Eigen::Vector2d& /*pixel*/) const {}
};

}  // namespace godwit
