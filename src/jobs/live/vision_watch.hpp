#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "godwit/estimate.hpp"

namespace godwit {

/// Decides whether the camera would bring the aircraft home, while there is still time to turn back.
class VisionWatch {
 public:
  /// Call a few times a second.
  void follow(const Estimate& estimate, const Health& health, bool is_camera_unknown) {
    constexpr double kMemoryS = 8;
    constexpr double kPatienceS = 25;  // to start a scene, find the delay and settle
    constexpr double kUsefulHeightM = 40;
    const double dt_s = std::clamp(to_seconds(estimate.time - std::exchange(last_time_, estimate.time)), 0.0, 1.0);
    if (estimate.phase != Phase::kWingBorne && estimate.phase != Phase::kHover) {
      *this = {};
      ground_alt_m_ = estimate.position.alt_m;
      return;
    }
    // Lower down the ground passes too fast for some cameras, so it waits longer.
    flown_s_ += estimate.position.alt_m - ground_alt_m_ > kUsefulHeightM ? dt_s : dt_s / 3;
    const bool has_frames = health.camera.state != SensorState::kAbsent && health.camera.state != SensorState::kSilent;
    const bool works = has_frames && health.vision == CameraVerdict::kWorking;
    working_share_ += dt_s / kMemoryS * ((works ? 1 : 0) - working_share_);
    if (!works && (!has_frames || health.vision != CameraVerdict::kSettling))
      cause_ = has_frames ? cause_of(health.vision) : is_camera_unknown ? "camera not found yet" : "no pictures";
    if (working_share_ > 0.6) state_ = kReady;
    // One cause is kept for a while, as a camera that fails passes through several.
    if (working_share_ < 0.2 && !works && flown_s_ > kPatienceS &&
        (!is_failing() || flown_s_ > blamed_at_s_ + kPatienceS)) {
      state_ = "vision NOT working: " + std::string(cause_);
      blamed_at_s_ = flown_s_;
    }
  }

  /// With another lens or mount.
  void begin_again() {
    flown_s_ = blamed_at_s_ = working_share_ = 0;
    state_ = "camera found, vision is starting";
  }

  /// For the pilot. Empty until it can tell.
  [[nodiscard]] const std::string& state() const { return state_; }
  [[nodiscard]] bool is_failing() const { return !state_.empty() && state_ != kReady; }

 private:
  static constexpr std::string_view kReady = "vision ready";
  static constexpr std::string_view kUsualCause = "check mount and focus";

  [[nodiscard]] static std::string_view cause_of(CameraVerdict verdict) {
    if (verdict == CameraVerdict::kBlank) return "blank or blurred view";
    if (verdict == CameraVerdict::kDisagrees) return "check the mount";
    if (verdict == CameraVerdict::kMovingGround) return "the ground is moving";
    return verdict == CameraVerdict::kStabilised ? "picture is stabilised" : kUsualCause;
  }

  Time last_time_{};
  double ground_alt_m_ = -HUGE_VAL;
  double flown_s_ = 0;
  double blamed_at_s_ = 0;
  double working_share_ = 0;
  std::string_view cause_ = kUsualCause;
  std::string state_;
};

}  // namespace godwit
