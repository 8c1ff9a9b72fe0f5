#include "core/sensors/lens_priors.hpp"

#include "core/geometry/so3.hpp"

namespace godwit {

void guess_lens(int width_px, int height_px, double fov_rad, CameraCalibration& camera) {
  constexpr double kWidestPinholeRad = radians(105);  // a wider lens that a small aircraft carries is a fisheye
  constexpr double kFovSigma = 0.06;
  // Of k1, in either model. Cheap lenses lie between a pinhole and a fisheye, which differ by a third.
  constexpr double kBarrelSigma = 0.12;
  const bool is_fisheye = fov_rad > kWidestPinholeRad;
  const double half_rad = fov_rad / 2;
  const double edge = is_fisheye ? half_rad : std::tan(half_rad);
  const double focal_px = width_px / 2.0 / edge;
  camera.lens = {width_px,
                 height_px,
                 focal_px,
                 focal_px,
                 (width_px - 1) / 2.0,
                 (height_px - 1) / 2.0,
                 is_fisheye ? Distortion::kEquidistant : Distortion::kRadialTangential};
  camera.lens.is_sideways = height_px > width_px;  // a sensor's rows are its long side
  const double stretch = is_fisheye ? 1 : fov_rad / std::sin(fov_rad);
  camera.focal_sigma = std::hypot(kFovSigma * stretch, kBarrelSigma * edge * edge);
  camera.centre_sigma_px = 2 * usual_centre_sigma_px(camera.lens);
  camera.distortion_sigma_px =
      std::hypot(usual_distortion_sigma_px(camera.lens), kBarrelSigma * radial_terms_px(camera.lens)[0]);
}

}  // namespace godwit
