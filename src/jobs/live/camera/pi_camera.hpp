#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace godwit {

/// A Raspberry Pi camera, which rpicam-vid runs.
struct PiCamera {
  std::string_view name;
  /// The smallest that shows the whole sensor. Left to choose, libcamera takes one that is cropped.
  std::string_view mode;
  int width_px = 0;
  int height_px = 0;
  std::optional<double> fov_deg;  ///< Across. Empty if the lens is the user's.
  bool can_focus = false;

  /// It writes the frames, with the sensor's stamps, to standard output.
  [[nodiscard]] std::vector<std::string> command() const;
};

/// Empty unless the source begins with "pi:". Throws InputError if it then names no camera.
[[nodiscard]] std::optional<PiCamera> pi_camera_named(std::string_view source);

}  // namespace godwit
