#include "files/input_error.hpp"
#include "jobs/live/camera/camera.hpp"
#include "jobs/live/camera/stream_reader.hpp"
#include "mavlink/autopilot_link.hpp"

namespace godwit {

using namespace std::chrono_literals;

CameraStream::CameraStream(std::string source, StampClock clock, const Lens& lens)
    : source_(std::move(source)), clock_(clock), lens_(lens) {
  check_stream_source(source_);
  reader_ = std::jthread([this](const std::stop_token& stop) {
    // USB carries few raw frames a second, which FFmpeg would take first. A device that has no JPEG refuses.
    for (bool asks_for_jpeg = true; !stop.stop_requested(); asks_for_jpeg = !asks_for_jpeg)
      read_one_connection(stop, asks_for_jpeg);
  });
}

std::optional<Frame> CameraStream::take(Time until, const AutopilotLink& clocks) {
  const std::lock_guard lock(mutex_);
  if (frames_.empty()) return std::nullopt;
  const Time stamp = frames_.front().time;
  const Time time = clock_ == StampClock::kAutopilot ? clocks.from_autopilot(stamp) : clocks.time_at(stamp);
  if (time > until) return std::nullopt;
  Frame frame = std::move(frames_.front());
  frames_.pop_front();
  frame.time = time;
  return frame;
}

std::optional<Frame> CameraStream::take() {
  const std::lock_guard lock(mutex_);
  if (frames_.empty()) return std::nullopt;
  Frame frame = std::move(frames_.front());
  frames_.pop_front();
  return frame;
}

std::string CameraStream::trouble() const {
  const std::lock_guard lock(mutex_);
  return trouble_.empty() && last_arrival_ && host_now() - *last_arrival_ > 2s ? "it stalled" : trouble_;
}

Frame CameraStream::settle_size() {
  for (const Time end = host_now() + 10s; host_now() < end; std::this_thread::sleep_for(20ms)) {
    const std::lock_guard lock(mutex_);
    if (frames_.empty()) continue;
    frames_.erase(frames_.begin(), frames_.end() - 1);
    lens_.width_px = frames_.back().width_px;
    lens_.height_px = frames_.back().height_px;
    return frames_.back();
  }
  throw InputError("--fov needs a frame to learn its size, but " + (trouble().empty() ? "none came" : trouble()) +
                   "; start the camera first, or give --camera");
}

void CameraStream::read_one_connection(const std::stop_token& stop, bool asks_for_jpeg) {
  try {
    std::unique_lock lock(mutex_);
    const Lens lens = lens_;
    lock.unlock();
    StreamReader stream(source_, clock_, lens, stop, asks_for_jpeg);
    has_stamps_ = stream.has_stamps();
    for (;;) {
      Frame frame;
      if (stream.read(frame)) {
        keep(std::move(frame));
      } else {
        ++lost_;
      }
    }
  } catch (const std::exception& fault) {
    const std::lock_guard lock(mutex_);
    trouble_ = fault.what();
  }
  if (!stop.stop_requested()) std::this_thread::sleep_for(300ms);
}

void CameraStream::keep(Frame frame) {
  constexpr std::size_t kLongestQueue = 16;
  const std::lock_guard lock(mutex_);
  last_arrival_ = host_now();
  trouble_ = lens_.width_px > 0 ? size_mismatch(frame, lens_) : "";
  if (!trouble_.empty() || frames_.size() == kLongestQueue) ++lost_;
  if (!trouble_.empty()) return;
  if (frames_.size() == kLongestQueue) frames_.pop_front();
  frames_.push_back(std::move(frame));
}

}  // namespace godwit
