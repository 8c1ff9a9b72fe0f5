#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "godwit/lens.hpp"
#include "logs/video/frames.hpp"

namespace godwit {

class AutopilotLink;

/// Whose clock a stream's stamps are on.
enum class StampClock : std::uint8_t { kOwn, kAutopilot };

/// Frames as they come, in rising time.
class LiveCamera {
 public:
  virtual ~LiveCamera() = default;
  /// The next frame that is stamped no later than `until`. Both are on the flight's clock.
  [[nodiscard]] virtual std::optional<Frame> take(Time until, const AutopilotLink& clocks) = 0;
  /// Frames that were damaged, or pushed out by newer ones before they were taken.
  [[nodiscard]] virtual std::uint64_t lost() const = 0;
  /// Why no frames come. Empty if nothing is known to be wrong.
  [[nodiscard]] virtual std::string trouble() const = 0;
};

/// Whether `source` names a device or a network stream, and not files.
[[nodiscard]] bool is_camera_stream(const std::string& source);

/// A V4L2 device or a network stream, which is opened again whenever it ends or stalls. Throws InputError.
[[nodiscard]] std::unique_ptr<LiveCamera> open_camera_stream(const std::string& source, StampClock clock,
                                                             const Lens& lens);
/// A folder or video that is played as the autopilot's clock passes each frame. Throws InputError.
[[nodiscard]] std::unique_ptr<LiveCamera> open_camera_files(const std::filesystem::path& path, const Lens& lens);

/// Waits some seconds for a stream's first frame, to learn its size. Throws InputError if none comes.
[[nodiscard]] Frame first_frame_of_stream(const std::string& source);

/// Empty if they agree.
[[nodiscard]] std::string size_mismatch(const Frame& frame, const Lens& lens);

}  // namespace godwit
