#pragma once

#include "logs/checks/clock_match.hpp"

namespace godwit {

/// True if the lens or the mount is further from what was found than navigation can learn.
[[nodiscard]] bool contradicts(const FoundCamera& found, const CameraCalibration& given);

/// Puts what was found in place of what it contradicts, or of everything if the camera `is_unknown`, and undoes a
/// mirror.
void take_found_camera(FoundCamera found, bool is_unknown, CameraCalibration& camera, std::unique_ptr<Footage>& footage,
                       Notes& notes);

}  // namespace godwit
