#pragma once

#include "tight/filter/msckf.hpp"
#include "tight/sources/camera/sight.hpp"

// All the states that move where an image shows a point, taken together.
namespace godwit::tight {

inline constexpr int kLensStates = Registry::kLensStates;
inline constexpr int kFirstLensState = kSize - kLensStates;  // so the lens and the clones lie side by side

using LensVector = Eigen::Matrix<double, kLensStates, 1>;
using LensMatrix = Eigen::Matrix<double, kLensStates, kLensStates>;
using LensJacobian = Eigen::Matrix<double, 2, kLensStates>;

[[nodiscard]] inline LensVector lens_states(const State& x) { return x.additive.tail<kLensStates>(); }

/// The derivative of a pixel by every one of them.
[[nodiscard]] LensJacobian lens_jacobian(const Sight& sight);

/// d' M d is the mean square of how far a change d moves the pixels at the image's edge, over ground `depth` away.
[[nodiscard]] LensMatrix edge_metric_px2(const CameraModel& camera, const CameraMotion& motion, double depth);

}  // namespace godwit::tight
