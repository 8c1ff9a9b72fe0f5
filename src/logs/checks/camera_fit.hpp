#pragma once

#include "logs/checks/clock_match.hpp"

namespace godwit {

/// Matches the clocks, and adds the lens and mount under which the gyro best explains how each tile moved. The `given`
/// ones may be far out. It adds none if the flight does not tell them, or if the picture does not follow the aircraft.
[[nodiscard]] std::optional<ClockMatch> match_camera(std::span<const ImageTurn> turns, const GyroIntegral& gyro,
                                                     const CameraCalibration& given);

}  // namespace godwit
