#pragma once

#include "logs/checks/clock_match.hpp"

namespace godwit {

/// Where a search starts if the user gives no lens.
inline constexpr double kUnknownLensDeg = 70;

/// True if the picture is mirrored, or the lens or the mount is further from what was found than navigation can learn.
[[nodiscard]] bool contradicts(const FoundCamera& found, const CameraCalibration& given);

/// Puts what was found in place of what it contradicts, or of everything if the camera `is_unknown`.
/// Returns what the user should be told.
[[nodiscard]] std::vector<std::string> take_found_camera(const FoundCamera& found, bool is_unknown,
                                                         CameraCalibration& camera);

/// Swaps left and right.
void mirror(Frame& frame);
[[nodiscard]] std::unique_ptr<Footage> mirrored(std::unique_ptr<Footage> footage);

}  // namespace godwit
