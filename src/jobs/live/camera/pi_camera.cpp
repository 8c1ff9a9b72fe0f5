#include "jobs/live/camera/pi_camera.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <sstream>

#include "files/input_error.hpp"
#include "files/text.hpp"

namespace godwit {

std::vector<std::string> PiCamera::command() const {
  // Without --low-latency, a Pi 5's encoder holds most of a second.
  std::istringstream words(fmt::format(
      "rpicam-vid --timeout 0 --nopreview --verbose 0 --mode {} --width {} --height {} --framerate 10 --exposure sport "
      "--denoise cdn_off --saturation 0 {} --codec libav --libav-format mpegts --low-latency --bitrate 8000000 "
      "--intra 10 --output -",
      mode, width_px, height_px, can_focus ? "--autofocus-mode manual --lens-position 0" : ""));
  return {std::istream_iterator<std::string>(words), {}};
}

std::optional<PiCamera> pi_camera_named(std::string_view source) {
  constexpr auto kCameras = std::to_array<PiCamera>({{"pi:v1", "1296:972", 1024, 768, 53.5},
                                                     {"pi:v2", "1640:1232", 1024, 768, 62.2},
                                                     {"pi:v3", "2304:1296", 1024, 576, 66, true},
                                                     {"pi:v3-wide", "2304:1296", 1024, 576, 102, true},
                                                     {"pi:hq", "2028:1520", 1024, 768},
                                                     {"pi:gs", "1456:1088", 1024, 768}});
  if (!source.starts_with("pi:")) return std::nullopt;
  const auto* found = std::ranges::find(kCameras, source, &PiCamera::name);
  if (found != kCameras.end()) return *found;
  throw InputError(fmt::format("--images: {} is no Pi camera; give pi:v1, pi:v2, pi:v3, pi:v3-wide, pi:hq or pi:gs",
                               excerpt(source)));
}

}  // namespace godwit
