#include "simulation/camera/camera_rig.hpp"

#include "simulation/aircraft/airframe.hpp"
#include "simulation/random.hpp"

namespace godwit {

CameraRig draw_camera_rig(const Scenario& scenario, std::uint32_t seed) {
  const CameraSettings& camera = scenario.camera;
  const Faults& faults = scenario.faults;
  Random random(seed, "camera mounting");
  const Lens lens{.width_px = camera.width_px,
                  .height_px = camera.height_px,
                  .fx_px = camera.focal_px,
                  .fy_px = camera.focal_px,
                  .cx_px = (camera.width_px - 1) / 2.0,
                  .cy_px = (camera.height_px - 1) / 2.0,
                  .coefficients = {camera.k1, camera.k2}};
  // The IMU's output refers to the centre of mass, so that is where the camera is measured from.
  const CameraCalibration real{
      .lens = lens,
      .R_b_c = so3_exp({0, 0, radians(camera.yaw_deg)}) * so3_exp(random.normal3(radians(0.1))),
      .position_b = Eigen::Vector3d(0.50, 0, 0.12) - centre_of_mass_b(kStartMassKg),
      .delay_s = faults.camera_lag_s};
  CameraCalibration stated = real;
  stated.R_b_c *= so3_exp(random.normal3(radians(0.01)));
  stated.position_b += random.normal3(0.002);
  stated.R_b_c *= so3_exp(radians(faults.mount_error_deg) * random.direction());
  stated.mount_sigma_rad = radians(std::hypot(0.01, faults.mount_error_deg));
  if (faults.mount_transposed) stated.R_b_c.transposeInPlace();
  if (!faults.camera_lag_declared) stated.delay_s = 0;
  return {real, stated};
}

}  // namespace godwit
