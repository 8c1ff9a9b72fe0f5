#pragma once

#include "logs/log.hpp"

namespace godwit {

inline constexpr int kRecordingVersion = 1;

/// The sensor's folder under mav0, such as "imu0".
[[nodiscard]] std::string folder_name(Sensor sensor);

/// `path` is the folder that holds mav0, or mav0 itself.
[[nodiscard]] std::unique_ptr<Log> open_recording_folder(const std::filesystem::path& path, Notes& notes);

}  // namespace godwit
