#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

#include "logs/video/frames.hpp"

namespace godwit {

/// One file of a video.
struct VideoPart {
  std::filesystem::path file;
  std::vector<std::int64_t> ticks;      ///< Each frame's in the container, rising.
  std::vector<std::int64_t> key_ticks;  ///< Of the frames from which decoding can start, rising.
  std::vector<Time> stamps;             ///< Of the frames that have one, which are the first.
  bool is_jpeg = false;                 ///< Each frame is a picture of its own.
};

/// The stream must not outlive the parts or the notes.
[[nodiscard]] std::unique_ptr<FrameStream> read_video_parts(std::span<const VideoPart> parts, Notes& notes);

}  // namespace godwit
