#include "jobs/live/carried_calibration.hpp"

#include "files/config_file.hpp"
#include "jobs/live/bookmark.hpp"
#include "logs/calibration_file.hpp"
#include "logs/learned_calibration.hpp"

namespace godwit {

void take_carried_calibration(const std::filesystem::path& folder, Config& config, Notes& notes) {
  const auto take = [&](const char* name, const auto& change) {
    std::error_code unreadable;
    if (!exists(folder / name, unreadable)) return;
    try {
      Config changed = config;
      change(folder / name, changed);
      const Navigator trial(changed);
      config = changed;
    } catch (const std::exception& fault) {
      notes.warn(std::string(fault.what()) + ". The carried " + name + " is not used.");
    }
  };
  take(kLearnedConfigFile, [](const std::filesystem::path& file, Config& changed) {
    // Noise is learned anew on each flight, or one rough day would count for ever.
    const ImuCalibration imu = changed.imu;
    merge_config(ConfigNode::load(file), changed);
    changed.imu = imu;
  });
  take(kLearnedCameraFile, [&](const std::filesystem::path& file, Config& changed) {
    if (!changed.camera) return;
    const CameraCalibration carried = read_camera_calibration(file, {}, notes);
    if (carried.lens.width_px != changed.camera->lens.width_px ||
        carried.lens.height_px != changed.camera->lens.height_px) {
      throw InputError(file, "is for frames of another size");
    }
    changed.camera = carried;
  });
}

CalibrationCarrier::CalibrationCarrier(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(folder_, unreadable)) {
    const std::string name = entry.path().filename().string();
    for (const std::string own : {kLearnedConfigFile, kLearnedCameraFile, kBookmarkFile}) {
      if (name.starts_with("." + own + ".") && name.ends_with(".partial")) remove(entry.path(), unreadable);
    }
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
  saving_ = std::async(std::launch::async, write_learned_calibration, folder_, learned, navigator.calibration_sigmas());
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
