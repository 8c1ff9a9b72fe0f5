#pragma once

#include <memory>
#include <utility>

#include "jobs/live/camera/camera.hpp"
#include "jobs/live/recording/compactor.hpp"
#include "mavlink/autopilot_link.hpp"

namespace godwit {

/// Decides which of a camera's frames navigation gets.
class FrameIntake {
 public:
  struct LeftOut {
    std::uint64_t overload = 0;
    std::uint64_t too_late = 0;
    std::uint64_t surplus = 0;
  };

  FrameIntake(std::unique_ptr<LiveCamera> camera, double delay_s, bool compacts)
      : camera_(std::move(camera)), early_(from_seconds(std::max(0.0, -delay_s))), compacts_(compacts) {}

  /// Call after every instant. An aircraft that `is_parked` needs few frames.
  [[nodiscard]] std::optional<Frame> take(const Instant& instant, const AutopilotLink& autopilot, bool is_parked) {
    const Time now = instant.imu.time;
    if (now - std::exchange(last_imu_time_, now) > kLongestBridgedGap) imu_resumed_ = now;
    if (compactor_.is_busy()) return compactor_.take(now);
    std::optional<Frame> frame = camera_->take(now - early_, autopilot);
    if (!frame) return std::nullopt;
    if (now - frame->time > kOldestFrame || frame->time < imu_resumed_) {
      ++left_out_.too_late;
    } else if (last_frame_time_ &&
               frame->time - *last_frame_time_ < (is_parked ? kParkedFrameStep : kShortestFrameStep)) {
      ++left_out_.surplus;
    } else if (autopilot.host_time() - instant.host_arrival > kOverloadWait) {
      ++left_out_.overload;
    } else {
      last_frame_time_ = frame->time;
      frame->arrival = now;
      if (!compacts_ || !FrameCompactor::is_needed(*frame)) return frame;
      compactor_.begin(std::move(*frame));
    }
    return std::nullopt;
  }

  [[nodiscard]] const LiveCamera& camera() const { return *camera_; }
  [[nodiscard]] const LeftOut& left_out() const { return left_out_; }

 private:
  // Once IMU samples have waited this long, frames make way for them.
  static constexpr Time kOverloadWait = std::chrono::milliseconds(80);
  // A faster camera costs time and adds nothing. This lets 10 Hz through, jitter and all.
  static constexpr Time kShortestFrameStep = std::chrono::milliseconds(75);
  static constexpr Time kParkedFrameStep = std::chrono::seconds(2);
  static constexpr Time kOldestFrame = std::chrono::milliseconds(1900);
  // Nothing is known of how the camera moved in a longer gap of the IMU.
  static constexpr Time kLongestBridgedGap = std::chrono::milliseconds(500);

  std::unique_ptr<LiveCamera> camera_;
  Time early_;
  bool compacts_;
  FrameCompactor compactor_;
  Time last_imu_time_{};
  Time imu_resumed_{};
  std::optional<Time> last_frame_time_;
  LeftOut left_out_;
};

}  // namespace godwit
