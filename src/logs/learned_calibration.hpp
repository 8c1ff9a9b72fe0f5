#pragma once

#include <string>

#include "files/outputs.hpp"
#include "godwit/config.hpp"

// What a flight has taught, as the files that --camera and --config read.
namespace godwit {

inline constexpr int kCameraFileVersion = 1;
inline constexpr const char* kLearnedCameraFile = "camera.yaml";
inline constexpr const char* kLearnedConfigFile = "config.yaml";

/// In EuRoC's form, with keys of our own for the shutter and the clock.
[[nodiscard]] std::string camera_yaml(const CameraCalibration& camera);

/// Writes and commits both files, or only the second if no camera was learned.
void write_learned_calibration(Outputs& outputs, const Config& given, const Config& learned,
                               const CalibrationSigmas& sigmas);

/// How well another flight may trust a camera that was learned with these sigmas.
void set_camera_priors(const CalibrationSigmas& sigmas, CameraCalibration& camera);

}  // namespace godwit
