#pragma once

#include "core/geometry/camera_model.hpp"
#include "core/geometry/pose.hpp"
#include "image/kernels.hpp"

namespace godwit {

/// Takes offsets from where frame b shows a point to offsets from where frame a does, in pixels of a pyramid's level,
/// for ground that is level around it.
///
/// The lens and the perspective bend a patch by only hundredths of a pixel. But they bend each one the same way, and a
/// linear warp would make that a drift of the scale.
[[nodiscard]] PatchWarp ground_warp(const CameraModel& camera, const Pose& T_a_b, const Eigen::Vector3d& point_b,
                                    const Eigen::Vector3d& down_b, int level);

}  // namespace godwit
