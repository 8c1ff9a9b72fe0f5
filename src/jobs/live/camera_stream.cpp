#include <atomic>
#include <deque>
#include <mutex>
#include <thread>

#include "files/input_error.hpp"
#include "jobs/live/camera.hpp"
#include "jobs/live/stream_reader.hpp"
#include "mavlink/autopilot_link.hpp"
#include "mavlink/host_clock.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

/// Moves a stream's stamps onto the host's clock, which keeps the link's jitter out of them.
class StampMover {
 public:
  Time to_host(Time stamp, Time arrival) {
    // Linux stamps a device's frames with the host's clock already.
    if (!last_stamp_) is_on_host_clock_ = stamp <= arrival && arrival - stamp < 1s;
    if (is_on_host_clock_) return stamp;
    if (stamp < last_stamp_.value_or(stamp)) delay_ = LeastDelay(kWindow);
    last_stamp_ = stamp;
    delay_.add(stamp, arrival);
    return stamp - delay_.offset().value_or(Time{});
  }

 private:
  static constexpr Time kWindow = 5s;
  LeastDelay delay_{kWindow};
  std::optional<Time> last_stamp_;
  bool is_on_host_clock_ = false;
};

class CameraStream final : public LiveCamera {
 public:
  CameraStream(std::string source, StampClock clock, const Lens& lens)
      : source_(std::move(source)), clock_(clock), lens_(lens), reader_([this](const std::stop_token& stop) {
          while (!stop.stop_requested()) read_one_connection(stop);
        }) {}

  std::optional<Frame> take(Time until, const AutopilotLink& clocks) override {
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

  [[nodiscard]] std::uint64_t lost() const override { return lost_; }
  [[nodiscard]] std::string trouble() const override {
    const std::lock_guard lock(mutex_);
    return trouble_;
  }

 private:
  void read_one_connection(const std::stop_token& stop) {
    try {
      StreamReader stream(source_, lens_, stop);
      StampMover stamps;
      for (;;) {
        Frame frame;
        if (!stream.read(frame)) {
          ++lost_;
          continue;
        }
        if (clock_ == StampClock::kOwn) frame.time = stamps.to_host(frame.time, stream.arrival());
        keep(std::move(frame));
      }
    } catch (const std::exception& fault) {
      const std::lock_guard lock(mutex_);
      trouble_ = fault.what();
    }
    if (!stop.stop_requested()) std::this_thread::sleep_for(300ms);
  }

  void keep(Frame frame) {
    constexpr std::size_t kLongestQueue = 16;
    const std::lock_guard lock(mutex_);
    trouble_ = size_mismatch(frame, lens_);
    if (!trouble_.empty() || frames_.size() == kLongestQueue) ++lost_;
    if (!trouble_.empty()) return;
    if (frames_.size() == kLongestQueue) frames_.pop_front();
    frames_.push_back(std::move(frame));
  }

  std::string source_;
  StampClock clock_;
  Lens lens_;
  mutable std::mutex mutex_;
  std::deque<Frame> frames_;
  std::string trouble_;
  std::atomic<std::uint64_t> lost_ = 0;
  std::jthread reader_;
};

}  // namespace

Frame first_frame_of_stream(const std::string& source) {
  check_stream_source(source);
  std::string trouble = "its frames are damaged";
  for (const Time end = host_now() + 10s; host_now() < end; std::this_thread::sleep_for(300ms)) {
    try {
      StreamReader stream(source, {}, {});
      for (Frame frame; host_now() < end;) {
        if (stream.read(frame)) return frame;
      }
    } catch (const std::runtime_error& fault) {
      trouble = fault.what();
    }
  }
  throw InputError("--fov needs a frame to learn its size, but " + trouble +
                   "; start the camera first, or give --camera");
}

std::unique_ptr<LiveCamera> open_camera_stream(const std::string& source, StampClock clock, const Lens& lens) {
  check_stream_source(source);
  return std::make_unique<CameraStream>(source, clock, lens);
}

}  // namespace godwit
