#include "scoring/learned_values.hpp"

#include "core/geometry/so3.hpp"

namespace godwit {

std::vector<LearnedValue> learned_values(const Config& given, const Config& learned, const CalibrationSigmas& sigmas,
                                         const Config* truth) {
  std::vector<LearnedValue> values;
  const auto add = [&](const std::string& name, double sigma, const auto& of) {
    values.push_back(
        {name, of(given), of(learned), sigma, truth != nullptr ? std::optional(of(*truth)) : std::nullopt});
  };
  const auto axis_name = [](int axis) { return std::string(1, "xyz"[axis]); };
  for (int axis = 0; axis < 3; ++axis) {
    add("mag_bias_" + axis_name(axis) + "_nt", sigmas.mag_bias_b_nt[axis],
        [&](const Config& c) { return c.mag.bias_b_nt[axis]; });
  }
  add("airspeed_scale", sigmas.airspeed_scale, [](const Config& c) { return c.airspeed.scale; });
  add("gnss_delay_s", sigmas.gnss_delay_s, [](const Config& c) { return c.gnss.delay_s; });
  if (!given.camera || !learned.camera) return values;

  const auto add_of_camera = [&](const std::string& name, double sigma, const auto& of) {
    add(name, sigma, [&](const Config& c) { return of(c.camera.value_or(CameraCalibration{})); });
  };
  using Camera = const CameraCalibration&;
  add_of_camera("fx_px", sigmas.focal * learned.camera->lens.fx_px, [](Camera c) { return c.lens.fx_px; });
  add_of_camera("cx_px", sigmas.centre_px.x(), [](Camera c) { return c.lens.cx_px; });
  add_of_camera("cy_px", sigmas.centre_px.y(), [](Camera c) { return c.lens.cy_px; });
  add_of_camera("k1", sigmas.radial[0], [](Camera c) { return c.lens.coefficients[0]; });
  add_of_camera("k2", sigmas.radial[1], [](Camera c) { return c.lens.coefficients[1]; });
  add_of_camera("readout_s", sigmas.readout_s, [](Camera c) { return c.readout_s; });
  add_of_camera("camera_delay_s", sigmas.camera_delay_s, [](Camera c) { return c.delay_s; });
  add_of_camera("clock_drift", sigmas.clock_drift, [](Camera c) { return c.clock_drift; });
  const Eigen::Matrix3d R_c_b = given.camera->R_b_c.transpose();
  for (int axis = 0; axis < 3; ++axis) {
    add_of_camera("mount_" + axis_name(axis) + "_deg", degrees(sigmas.mount_b_rad[axis]),
                  [&](Camera c) { return degrees(so3_log(c.R_b_c * R_c_b)[axis]); });
  }
  return values;
}

}  // namespace godwit
