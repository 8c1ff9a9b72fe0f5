#include "simulation/camera/camera_rig.hpp"

#include "simulation/aircraft/airframe.hpp"
#include "simulation/random.hpp"

namespace godwit {
namespace {

double either_sign(Random& random) { return random.uniform() < 0.5 ? -1 : 1; }

void add_flaws(const RigFlaws& flaws, std::uint32_t seed, CameraCalibration& real, Lens& stated) {
  if (flaws.shutter) {
    Random random(seed, "shutter");
    real.readout_s = 0.015 * (1 + random.uniform());
    real.readout_s *= either_sign(random);
  }
  if (flaws.lens) {
    Random random(seed, "lens");
    stated.fx_px = stated.fy_px = stated.fx_px * (1 + random.normal(0.005));
    stated.cx_px += random.normal(3);
    stated.cy_px += random.normal(3);
    for (const int k : {0, 1}) stated.coefficients[k] += random.normal(0.01);
  }
  if (flaws.mount) real.R_b_c *= so3_exp(radians(1.5) * Random(seed, "mount").direction());
  if (flaws.clock) {
    Random random(seed, "camera clock");
    real.delay_s += 0.02 + 0.06 * random.uniform();
    real.clock_drift = 40e-6 * either_sign(random);
  }
}

}  // namespace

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
  CameraCalibration real{.lens = lens,
                         .R_b_c = so3_exp({0, 0, radians(camera.yaw_deg)}) * so3_exp(random.normal3(radians(0.1))),
                         .position_b = Eigen::Vector3d(0.50, 0, 0.12) - centre_of_mass_b(kStartMassKg),
                         .delay_s = faults.camera_lag_s};
  CameraCalibration stated = real;
  stated.R_b_c *= so3_exp(random.normal3(radians(0.01)));
  stated.position_b += random.normal3(0.002);
  if (scenario.rig.data_sheets_only) stated.R_b_c = so3_exp({0, 0, radians(camera.yaw_deg)});
  stated.R_b_c *= so3_exp(radians(faults.mount_error_deg) * random.direction());
  if (!scenario.rig.data_sheets_only && !scenario.rig.mount)
    stated.mount_sigma_rad = radians(std::hypot(0.01, faults.mount_error_deg));
  if (faults.mount_transposed) stated.R_b_c.transposeInPlace();
  if (!faults.camera_lag_declared) stated.delay_s = 0;
  add_flaws(scenario.rig, seed, real, stated.lens);
  return {real, stated};
}

}  // namespace godwit
