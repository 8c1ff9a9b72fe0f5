#pragma once

#include <cstdint>

#include "core/estimator/estimator.hpp"

namespace godwit::tight {

/// Where the camera stands with the filter, from the first frame on.
///
///     kAcquiring -> kTiming -> kReady <-> kFusing
enum class VisionPhase : std::uint8_t {
  kAcquiring,  ///< No frame has been tracked.
  kTiming,     ///< Frames are tracked, but keyframes are not cloned until their delay is roughly known.
  kReady,      ///< Keyframes are cloned, and no track is waiting to be fused.
  kFusing,     ///< Open tracks run through the clones, and must be closed if tracking stops.
};

/// How far the newest keyframe has come. Its work is shared among the samples that follow, so that none takes long.
///
///     kDone -> kAwaitingImu -> kCloned -> kDone
enum class KeyframeStage : std::uint8_t {
  kDone,
  kAwaitingImu,  ///< It was stamped early, and the filter has yet to reach its exposure.
  kCloned,       ///< The tracks that it ended are due at the next sample.
};

/// The state machine of Tracks. It only keeps the state: each function is an event that Tracks has seen.
class VisionState {
 public:
  /// After `longest_timing` the stated delay is used, since straight flight may never show another.
  explicit VisionState(Time longest_timing) : longest_timing_(longest_timing) {}

  void frame_tracked(Time now, bool is_delay_known) {
    if (phase_ == VisionPhase::kAcquiring) {
      phase_ = VisionPhase::kTiming;
      timing_since_ = now;
    }
    if (phase_ == VisionPhase::kTiming && (is_delay_known || now - timing_since_ > longest_timing_)) {
      phase_ = VisionPhase::kReady;
    }
  }
  void keyframe_made(Time stamp) {
    keyframe_ = KeyframeStage::kAwaitingImu;
    keyframe_stamp_ = stamp;
  }
  void keyframe_cloned() { keyframe_ = KeyframeStage::kCloned; }
  /// Its scene was given up while it waited, or is not believed.
  void keyframe_abandoned() { keyframe_ = KeyframeStage::kDone; }
  void keyframe_fused() {
    keyframe_ = KeyframeStage::kDone;
    phase_ = VisionPhase::kFusing;
  }
  void tracks_closed() { phase_ = VisionPhase::kReady; }
  void tracks_judged(bool is_accepted) {
    verdict_ = is_accepted ? Outcome::kUsed : Outcome::kRejected;
    ++(is_accepted ? accepted_ : refused_);
  }

  [[nodiscard]] VisionPhase phase() const { return phase_; }
  [[nodiscard]] bool clones_keyframes() const {
    return phase_ == VisionPhase::kReady || phase_ == VisionPhase::kFusing;
  }
  [[nodiscard]] KeyframeStage keyframe() const { return keyframe_; }
  [[nodiscard]] Time keyframe_stamp() const { return keyframe_stamp_; }
  /// On the last tracks, and kWaiting before the first.
  [[nodiscard]] Outcome verdict() const { return verdict_; }
  [[nodiscard]] std::uint32_t accepted() const { return accepted_; }
  [[nodiscard]] std::uint32_t refused() const { return refused_; }

 private:
  Time longest_timing_;
  VisionPhase phase_ = VisionPhase::kAcquiring;
  Time timing_since_{};
  KeyframeStage keyframe_ = KeyframeStage::kDone;
  Time keyframe_stamp_{};
  Outcome verdict_ = Outcome::kWaiting;
  std::uint32_t accepted_ = 0;
  std::uint32_t refused_ = 0;
};

}  // namespace godwit::tight
