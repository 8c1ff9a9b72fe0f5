#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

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

/// A camera that sends frames as it takes them. It is opened again whenever it ends or stalls.
class CameraStream final : public LiveCamera {
 public:
  /// With a lens of no size it takes frames of any. Throws InputError.
  CameraStream(std::string source, StampClock clock, const Lens& lens);

  std::optional<Frame> take(Time until, const AutopilotLink& clocks) override;
  [[nodiscard]] std::uint64_t lost() const override { return lost_; }
  [[nodiscard]] std::string trouble() const override;

  /// The next frame, with its stamp as it is.
  [[nodiscard]] std::optional<Frame> take();
  /// Waits some seconds for a frame, and from then on takes only that size. Throws InputError if none comes.
  [[nodiscard]] Frame settle_size();
  /// False if its frames are stamped only as they arrive.
  [[nodiscard]] bool has_stamps() const { return has_stamps_; }

 private:
  void read_one_connection(const std::stop_token& stop, bool asks_for_jpeg);
  void keep(Frame frame);

  std::string source_;
  StampClock clock_;
  mutable std::mutex mutex_;
  Lens lens_;
  std::deque<Frame> frames_;
  std::optional<Time> last_arrival_;
  std::string trouble_;
  std::atomic<std::uint64_t> lost_ = 0;
  std::atomic<bool> has_stamps_ = false;
  std::jthread reader_;
};

/// Whether `source` names a device, pipe or network stream, and not files.
[[nodiscard]] bool is_camera_stream(const std::string& source);

/// A folder or video that is played as the autopilot's clock passes each frame. Throws InputError.
[[nodiscard]] std::unique_ptr<LiveCamera> open_camera_files(const std::filesystem::path& path, const Lens& lens);

/// Empty if they agree.
[[nodiscard]] std::string size_mismatch(const Frame& frame, const Lens& lens);

}  // namespace godwit
