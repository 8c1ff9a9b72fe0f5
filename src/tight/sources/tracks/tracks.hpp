#pragma once

#include "core/sensors/pace.hpp"
#include "tight/sources/tracks/camera_shake.hpp"
#include "tight/sources/tracks/track_fusion.hpp"
#include "tight/sources/tracks/vision_state.hpp"

namespace godwit::tight {

struct TracksOptions {
  TrackFusionOptions fusion;
  CameraShakeOptions shake;
  /// With no frame tracked for so long, or for two frames' time if that is longer, tracking has stopped.
  double timeout_s = 0.5;
  /// How long keyframes wait for the search to find the delay.
  Time longest_timing = std::chrono::seconds(10);
  /// A clone may be this far ahead of the last IMU sample: one step of a slow IMU.
  Time longest_extrapolation = std::chrono::milliseconds(15);
  /// Keyframes are steadied once the delay is known so well. Their mean turns slowly, and would hardly teach it.
  double steadying_delay_sigma_s = 0.005;
  /// A keyframe waits no longer for the frames that steady it, as it must be cloned within the history's span.
  Time longest_steadying = std::chrono::seconds(2);
  /// A clone's own error of position, as the IMU is not quite where it is said to be.
  double lever_sigma_m = 0.01;
  /// What the linear model leaves out is of the second order in the errors, and fades with them: this share of the
  /// attitude's variance, and the delay's times a usual angular acceleration.
  double second_order_share = 0.3;
  double angular_acceleration_radps2 = 0.3;
  /// The gate on moving points widens by this while nothing measures the velocity, so that it never shuts land out for
  /// good. The monitor then decides between a new wind and moving ground.
  double unfelt_mps2 = 0.015;
  /// After so long with nothing in view, a new wind is the likelier of the two, and it widens faster.
  double usual_blind_s = 10;
  double blind_unfelt_mps2 = 0.3;
  double blind_odds_hz = 0.004;
  /// The user is told when no scene starts in so long a flight over ground, far more than any height needs,
  double longest_start_m = 600;
  /// and when refused updates outnumber the accepted by more than the few of a start.
  std::uint32_t most_surplus_refusals = 3;
};

/// The camera: the odometry follows points, each keyframe becomes a clone, and each track is fused when it ends.
class Tracks final : public CameraSource {
 public:
  using Options = TracksOptions;
  static constexpr std::string_view kName = "tracks";

  explicit Tracks(const Setup& setup, const TracksOptions& options = {});

  void declare(Prior& prior) const override { prior.clones = CloneWindow::kClones; }
  Outcome add(const CameraSample& sample, Context& context);
  void add(const ImuSample& sample, Context& context);
  void on_tick(const Tick& tick, Context& context) override;
  void on_event(const Event& event, Context& context) override {
    if (event.kind == Event::Kind::kJumped) context.front_end->clones.clear();
  }

 private:
  [[nodiscard]] Outcome track(const CameraSample& sample, Context& context);
  [[nodiscard]] ReckoningSigmas reckoning_sigmas(Time stamp, const Context& context) const;
  void clone_when_due(Context& context);
  void clone(Context& context);
  void fuse_when_cloned(Context& context);
  void publish(Context& context) const;
  [[nodiscard]] CameraVerdict verdict(const Context& context) const;

  TracksOptions options_;
  VisionState state_;
  TrackFusion fusion_;
  CameraShake shake_;
  Pace tracked_;
  double blind_s_ = 0;
  double unfelt_mps_ = 0;
  std::uint32_t accepted_before_ = 0;
  double acquiring_m_ = 0;  // flown with ground in view, and no scene to show for it
  std::optional<Time> unused_since_;
};

}  // namespace godwit::tight
