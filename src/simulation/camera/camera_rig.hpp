#pragma once

#include "godwit/calibration.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// How one flight's camera is really mounted, and what navigation is told of it.
struct CameraRig {
  CameraCalibration real;
  CameraCalibration stated;
};

[[nodiscard]] CameraRig draw_camera_rig(const Scenario& scenario, std::uint32_t seed);

}  // namespace godwit
