#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string_view>

#include "godwit/calibration.hpp"
#include "logs/notes.hpp"

// Calibrations as other tools write them. Each reader throws InputError.
namespace godwit {

class ConfigNode;

/// Where a sensor sits in the body.
struct Mount {
  Eigen::Matrix3d R_b_s = Eigen::Matrix3d::Identity();
  Eigen::Vector3d position_b = Eigen::Vector3d::Zero();
};

/// Forward-right-down as in an autopilot's log, or forward-left-up as MAVROS publishes the same IMU.
enum class ImuAxes : std::uint8_t { kFrd, kFlu };

/// EuRoC, Kalibr, OpenVINS, ROS or OpenCV. Kalibr and OpenVINS place the camera against the IMU, hence `imu_mount`.
/// `imu_axes` overrides its axes. If neither says anything, a camera that would look up is taken as against kFlu.
[[nodiscard]] CameraCalibration read_camera_calibration(const std::filesystem::path& file, const Mount& imu_mount,
                                                        Notes& notes, std::optional<ImuAxes> imu_axes = std::nullopt);
/// EuRoC, Kalibr or OpenVINS. Changes the figures that the file gives, and returns its T_BS.
Mount read_imu_calibration(const std::filesystem::path& file, ImuCalibration& imu, Notes& notes);
/// The T_BS of any EuRoC sensor.yaml.
[[nodiscard]] Mount read_mount(const std::filesystem::path& file, Notes& notes);

[[nodiscard]] bool is_imu_calibration(const ConfigNode& root);

/// Other tools' files may hold any key, so only one that is a slip away from a known key earns a warning.
void warn_of_misspelt_keys(const ConfigNode& node, std::initializer_list<std::string_view> known, Notes& notes);

}  // namespace godwit
