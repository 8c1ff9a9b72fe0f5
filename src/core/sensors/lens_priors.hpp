#pragma once

#include "core/geometry/camera_model.hpp"
#include "godwit/calibration.hpp"

// How well a lens is taken to be known where nothing says. Each is in pixels at the image's corner, since a k1 of 0.1
// is much in a wide lens and nothing in a narrow one.
namespace godwit {

/// A chessboard finds the principal point to a few pixels, and a lens is seldom glued on further off.
[[nodiscard]] inline double usual_centre_sigma_px(const Lens& lens) { return 0.01 * corner_px(lens); }
/// A chessboard seldom reaches the corners, and a lens that is sold as undistorted has this much.
[[nodiscard]] inline double usual_distortion_sigma_px(const Lens& lens) { return 0.025 * corner_px(lens); }

/// Replaces the lens by a guess from a data sheet's horizontal field of view, which may be a tenth out.
void guess_lens(int width_px, int height_px, double fov_rad, CameraCalibration& camera);

}  // namespace godwit
