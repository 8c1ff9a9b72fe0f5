#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "logs/notes.hpp"

namespace godwit {

/// An 8-bit grey image with no padding between its rows.
struct Frame {
  Time time{};
  int width_px = 0;
  int height_px = 0;
  std::vector<std::uint8_t> pixels;
  /// In a recording of a live run, the stamp of the IMU sample after which navigation got it.
  Time arrival = Time::min();
  /// Of an image with 16 bits a pixel, how many of them these eight stand for. Zero for any other.
  int depth_bits = 0;
  std::string jpeg;  ///< Of a live frame that is to be recorded so: the file that gives exactly these pixels.

  [[nodiscard]] ImageSample sample() const { return {time, pixels.data(), width_px, height_px, width_px}; }
};

/// Frames in rising time. One that cannot be read is skipped and counted.
class FrameStream {
 public:
  virtual ~FrameStream() = default;
  /// False at the end. Reuses the frame's memory.
  [[nodiscard]] virtual bool read(Frame& frame) = 0;
};

/// A camera's frames, which can be read any number of times. Every member throws InputError.
class Footage {
 public:
  virtual ~Footage() = default;
  /// Where the stamps come from, for messages.
  [[nodiscard]] virtual std::string origin() const = 0;
  /// True if the stamps merely count from the first frame.
  [[nodiscard]] virtual bool has_own_clock() const = 0;
  /// True if nothing says how fast the frames came, so that the stamps merely assume kAssumedFrameRateHz.
  [[nodiscard]] virtual bool lacks_rate() const { return false; }
  /// What the user should hear of how it was put together.
  [[nodiscard]] virtual Notes notes() const { return {}; }
  /// Visits the stamps in rising order, decoding nothing.
  virtual void for_each_stamp(const std::function<void(Time)>& visit) const = 0;
  /// The stream must not outlive the footage or the notes.
  [[nodiscard]] virtual std::unique_ptr<FrameStream> read(Notes& notes) const = 0;
};

inline constexpr double kAssumedFrameRateHz = 10;

/// What the user says of a video's times.
struct VideoTiming {
  std::filesystem::path stamps;  ///< Empty looks beside the video.
  std::optional<double> rate_hz;
  bool may_lack_rate = false;  ///< Otherwise such a video is refused.
};

/// A folder of images, or the CSV file that lists them.
[[nodiscard]] std::unique_ptr<Footage> open_image_folder(const std::filesystem::path& path);
/// A file, with any chapters that follow it, or a folder of one video's parts.
[[nodiscard]] std::unique_ptr<Footage> open_video(const std::filesystem::path& path, const VideoTiming& timing = {});
/// Whichever of the two it is.
[[nodiscard]] std::unique_ptr<Footage> open_footage(const std::filesystem::path& path, const VideoTiming& timing = {});
/// Throws InputError if it has none that can be read.
[[nodiscard]] Frame first_frame_of(const std::filesystem::path& path);

}  // namespace godwit
