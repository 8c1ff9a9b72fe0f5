#pragma once

#include <filesystem>
#include <vector>

#include "logs/notes.hpp"

// A file that gives the time of each frame of a video.
namespace godwit {

struct VideoStamps {
  std::vector<Time> times;
  /// True for Matroska's timecodes, which rpicam-vid writes. They count from the first frame. Otherwise it is a table.
  bool are_timecodes = false;
};

/// Empty if there is none.
[[nodiscard]] std::filesystem::path stamps_beside(const std::filesystem::path& video, bool is_raw);
/// Adds the file's stamps. Throws InputError.
void read_video_stamps(const std::filesystem::path& file, VideoStamps& stamps);

}  // namespace godwit
