#include "jobs/live/carried_calibration.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/geometry/so3.hpp"
#include "core/sensors/lens_priors.hpp"
#include "files/config_file.hpp"
#include "logs/calibration_file.hpp"
#include "logs/learned_calibration.hpp"

namespace godwit {
namespace {

Outputs carried_outputs(const std::filesystem::path& folder) {
  return {folder, {kLearnedCameraFile, kLearnedConfigFile}};
}

/// The defaults, where the file does not say.
Config origin_of(const ConfigNode& root) {
  Config origin;
  if (const ConfigNode* node = root.find(kLearnedFromKey)) merge_config(*node, origin);
  return origin;
}

// The IMU's noise is learned anew on each flight, or one rough day would count for ever.
void take_sensors(const std::filesystem::path& file, Config& config, Notes& notes) {
  const ConfigNode root = ConfigNode::load(file);
  const Config origin = origin_of(root);
  Config carried = config;
  merge_config(root, carried);
  const auto take = [&](const char* key, auto section, auto value, auto sigma) {
    auto& given = config.*section;
    if (given.*value != origin.*section.*value || given.*sigma != origin.*section.*sigma) {
      return notes.warn(
          fmt::format("{}: {} was learned from other settings, so the given one is used.", file.string(), key));
    }
    given.*value = carried.*section.*value;
    given.*sigma = std::min(given.*sigma, carried.*section.*sigma);
  };
  take("mag.bias_b_nt", &Config::mag, &MagCalibration::bias_b_nt, &MagCalibration::bias_sigma_nt);
  take("mag.soft_iron", &Config::mag, &MagCalibration::soft_iron, &MagCalibration::soft_iron_sigma);
  take("airspeed.scale", &Config::airspeed, &AirspeedCalibration::scale, &AirspeedCalibration::scale_sigma);
  take("gnss.delay_s", &Config::gnss, &GnssCalibration::delay_s, &GnssCalibration::delay_sigma_s);
}

double centre_sigma_of(const CameraCalibration& camera) {
  return camera.centre_sigma_px.value_or(usual_centre_sigma_px(camera.lens));
}
double distortion_sigma_of(const CameraCalibration& camera) {
  return camera.distortion_sigma_px.value_or(usual_distortion_sigma_px(camera.lens));
}

/// Whether each learned value is within three of the given camera's sigmas.
bool could_be(const CameraCalibration& learned, const CameraCalibration& given) {
  const auto is_near = [](double difference, double sigma) { return std::abs(difference) <= 3 * sigma + 1e-6; };
  const Lens& a = learned.lens;
  const Lens& b = given.lens;
  return a.distortion == b.distortion && is_near(a.fx_px / b.fx_px - 1, given.focal_sigma) &&
         is_near(std::hypot(a.cx_px - b.cx_px, a.cy_px - b.cy_px), centre_sigma_of(given)) &&
         is_near((a.coefficients[0] - b.coefficients[0]) * radial_terms_px(b)[0], distortion_sigma_of(given)) &&
         is_near(so3_log(given.R_b_c.transpose() * learned.R_b_c).norm(), given.mount_sigma_rad) &&
         is_near(learned.readout_s - given.readout_s, given.readout_sigma_s) &&
         is_near(learned.delay_s - given.delay_s, given.delay_sigma_s);
}

void take_camera(const std::filesystem::path& file, Config& config, Notes& notes) {
  if (!config.camera) return;
  CameraCalibration& camera = *config.camera;
  const CameraCalibration carried = read_camera_calibration(file, {}, notes);
  if (carried.lens.width_px != camera.lens.width_px || carried.lens.height_px != camera.lens.height_px)
    throw InputError(file, "is for frames of another size");
  // A file that does not say what it was learned from may be of a like camera, so it narrows no sigma.
  const Config origin = origin_of(ConfigNode::load(file));
  if (origin.camera ? learned_from_yaml(origin, {"camera"}) != learned_from_yaml(config, {"camera"})
                    : !could_be(carried, camera)) {
    throw InputError(file, "was learned from another camera than the one given");
  }
  if (origin.camera) {
    camera.focal_sigma = std::min(camera.focal_sigma, carried.focal_sigma);
    camera.centre_sigma_px = std::min(centre_sigma_of(camera), centre_sigma_of(carried));
    camera.distortion_sigma_px = std::min(distortion_sigma_of(camera), distortion_sigma_of(carried));
    camera.mount_sigma_rad = std::min(camera.mount_sigma_rad, carried.mount_sigma_rad);
    camera.readout_sigma_s = std::min(camera.readout_sigma_s, carried.readout_sigma_s);
  }
  camera.lens = carried.lens;
  camera.R_b_c = carried.R_b_c;
  camera.delay_s = carried.delay_s;
  camera.readout_s = carried.readout_s;
  camera.clock_drift = carried.clock_drift;
}

}  // namespace

std::vector<std::string> take_carried_calibration(const std::filesystem::path& folder, Config& config) {
  Notes notes;
  for (const auto& [name, take] : {std::pair(kLearnedConfigFile, &take_sensors), {kLearnedCameraFile, &take_camera}}) {
    std::error_code unreadable;
    if (!exists(folder / name, unreadable)) continue;
    try {
      Config changed = config;
      take(folder / name, changed, notes);
      const Navigator trial(changed);
      config = changed;
    } catch (const std::exception& fault) {
      notes.warn(fmt::format("{}. The carried {} is not used.", fault.what(), name));
    }
  }
  return notes.warnings();
}

CalibrationCarrier::CalibrationCarrier(std::filesystem::path folder, Config given)
    : folder_(std::move(folder)), given_(std::move(given)) {
  try {
    if (exists(folder_)) carried_outputs(folder_);
  } catch (const std::exception& fault) {
    failure_ = fault.what();
  }
}

void CalibrationCarrier::offer(const Navigator& navigator, const Estimate& estimate) {
  // Only what was learned in flight, while every sensor agreed with GNSS, is worth having.
  constexpr Time kSaveStep = std::chrono::seconds(30);
  constexpr double kSlowestMps = 3;
  const SensorState camera = navigator.health().camera.state;
  if (navigator.health().has_diverged || estimate.aiding != Aiding::kGnss || estimate.velocity_n.norm() < kSlowestMps ||
      (camera != SensorState::kGood && camera != SensorState::kAbsent)) {
    learning_since_.reset();
    return;
  }
  if (!learning_since_) learning_since_ = estimate.time;
  if (estimate.time - *learning_since_ < kSaveStep) return;
  if (saving_.valid() && saving_.wait_for(Time::zero()) != std::future_status::ready) return;
  finish();
  learning_since_ = estimate.time;
  Config learned = navigator.calibration();
  if (camera == SensorState::kAbsent) learned.camera.reset();
  saving_ = std::async(std::launch::async,
                       [folder = folder_, given = given_, learned, sigmas = navigator.calibration_sigmas()] {
                         Outputs outputs = carried_outputs(folder);
                         write_learned_calibration(outputs, given, learned, sigmas);
                       });
}

void CalibrationCarrier::finish() {
  if (!saving_.valid()) return;
  try {
    saving_.get();
    failure_.clear();
  } catch (const std::exception& fault) {
    failure_ = fault.what();
  }
}

}  // namespace godwit
