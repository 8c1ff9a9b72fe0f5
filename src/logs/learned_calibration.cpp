#include "logs/learned_calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/geometry/camera_model.hpp"
#include "core/sensors/lens_priors.hpp"
#include "files/config_file.hpp"

namespace godwit {
namespace {

/// Twice the sigma, and what changes between flights. A value that was not learned stays as open as it was.
double next_prior(double sigma, double change, double usual) {
  return std::max(sigma, std::min(std::hypot(2 * sigma, change), usual));
}

std::string sigmas_yaml(const CalibrationSigmas& s) {
  return fmt::format(
      "sigmas:\n  focal_share: {:.3g}\n  centre_px: [{:.3g}]\n  k1_k2: [{:.3g}]\n  readout_s: {:.3g}\n"
      "  mount_rad: [{:.3g}]  # about the body's axes\n  timeshift_s: {:.3g}\n  clock_drift: {:.3g}\n",
      s.focal, fmt::join(s.centre_px, ", "), fmt::join(s.radial, ", "), s.readout_s, fmt::join(s.mount_b_rad, ", "),
      s.camera_delay_s, s.clock_drift);
}

std::string sensors_yaml(const Config& learned, const CalibrationSigmas& s) {
  // From one flight to the next: the battery and the payload move, the air's density is guessed, the receiver is busy.
  constexpr double kMagChangeNt = 500;
  constexpr double kAirspeedChange = 0.02;
  constexpr double kGnssDelayChangeS = 0.02;
  const Config usual;
  return fmt::format(
      "# Each comment gives the sigma that was found. The settings after them allow for change between flights.\n"
      "version: {}\n"
      "imu:\n  gyro_noise_density: {:.3g}\n  accel_noise_density: {:.3g}\n"
      "mag:\n  bias_b_nt: [{:.0f}]  # sigma [{:.0f}]\n  bias_sigma_nt: {:.0f}\n"
      "  soft_iron: [{:.4f}]  # sigma {:.4f}\n  soft_iron_sigma: {:.4f}\n"
      "airspeed:\n  scale: {:.4f}  # sigma {:.4f}\n  scale_sigma: {:.4f}\n"
      "gnss:\n  delay_s: {:.4f}  # sigma {:.4f}\n  delay_sigma_s: {:.4f}\n",
      kConfigVersion, learned.imu.gyro_noise_density, learned.imu.accel_noise_density,
      fmt::join(learned.mag.bias_b_nt, ", "), fmt::join(s.mag_bias_b_nt, ", "),
      next_prior(s.mag_bias_b_nt.maxCoeff(), kMagChangeNt, usual.mag.bias_sigma_nt),
      fmt::join(learned.mag.soft_iron.reshaped<Eigen::RowMajor>(), ", "), s.soft_iron,
      next_prior(s.soft_iron, 0, usual.mag.soft_iron_sigma), learned.airspeed.scale, s.airspeed_scale,
      next_prior(s.airspeed_scale, kAirspeedChange, usual.airspeed.scale_sigma), learned.gnss.delay_s, s.gnss_delay_s,
      next_prior(s.gnss_delay_s, kGnssDelayChangeS, usual.gnss.delay_sigma_s));
}

}  // namespace

std::string camera_yaml(const CameraCalibration& camera) {
  const Lens& lens = camera.lens;
  const auto row = [&](int i) {
    return fmt::format("{}, {}", fmt::join(camera.R_b_c.row(i), ", "), camera.position_b[i]);
  };
  const bool is_fisheye = lens.distortion == Distortion::kEquidistant;
  std::vector<double> coefficients = coefficients_of(lens);
  if (is_fisheye || (!is_rational(lens) && lens.coefficients[4] == 0)) coefficients.resize(4);
  return fmt::format(
      "sensor_type: camera\nT_BS:\n  cols: 4\n  rows: 4\n  data: [{},\n         {},\n         {},\n         0, 0, 0, "
      "1]\n"
      "origin: imu\ntimeshift_cam_imu: {}\nclock_drift: {}\nreadout_s: {}\nis_sideways: {}\n"
      "resolution: [{}, {}]\ncamera_model: pinhole\nintrinsics: [{}, {}, {}, {}]\ndistortion_model: {}\n"
      "distortion_coefficients: [{}]\n",
      row(0), row(1), row(2), 0 - camera.delay_s, camera.clock_drift, camera.readout_s, lens.is_sideways, lens.width_px,
      lens.height_px, lens.fx_px, lens.fy_px, lens.cx_px, lens.cy_px, is_fisheye ? "equidistant" : "radial-tangential",
      fmt::join(coefficients, ", "));
}

void write_learned_calibration(Outputs& outputs, const Config& given, const Config& learned,
                               const CalibrationSigmas& sigmas) {
  outputs.write(kLearnedConfigFile,
                sensors_yaml(learned, sigmas) + learned_from_yaml(given, {"mag", "airspeed", "gnss"}));
  if (learned.camera) {
    outputs.write(kLearnedCameraFile,
                  fmt::format("version: {}\n{}{}{}", kCameraFileVersion, camera_yaml(*learned.camera),
                              sigmas_yaml(sigmas), learned_from_yaml(given, {"camera"})));
  }
  outputs.commit();
}

void set_camera_priors(const CalibrationSigmas& sigmas, CameraCalibration& camera) {
  // From one flight to the next: the lens warms, and the dampers settle. A clock starts afresh, so it keeps its priors.
  constexpr double kFocalChange = 0.002;
  constexpr double kLensChangePx = 1;
  constexpr double kReadoutChangeS = 5e-4;
  constexpr double kMountChangeRad = 0.005;
  const CameraCalibration usual;
  const Lens& lens = camera.lens;
  camera.focal_sigma = next_prior(sigmas.focal, kFocalChange, usual.focal_sigma);
  camera.centre_sigma_px = next_prior(sigmas.centre_px.maxCoeff(), kLensChangePx, usual_centre_sigma_px(lens));
  camera.distortion_sigma_px = next_prior(sigmas.radial.cwiseProduct(radial_terms_px(lens)).maxCoeff(), kLensChangePx,
                                          usual_distortion_sigma_px(lens));
  camera.readout_sigma_s = next_prior(sigmas.readout_s, kReadoutChangeS, usual.readout_sigma_s);
  camera.mount_sigma_rad = next_prior(sigmas.mount_b_rad.maxCoeff(), kMountChangeRad, usual.mount_sigma_rad);
}

}  // namespace godwit
