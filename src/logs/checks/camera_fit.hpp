#pragma once

#include "logs/checks/clock_match.hpp"

namespace godwit {

/// The lens and mount under which the gyro best explains how each tile of the picture moved. It starts from `lens`,
/// which may be far out. Empty if the flight does not tell them, or if the picture does not follow the aircraft.
[[nodiscard]] std::optional<FoundCamera> fit_camera(std::span<const ImageTurn> turns, const GyroIntegral& gyro,
                                                    const ClockMatch& match, const Lens& lens);

}  // namespace godwit
