#pragma once

#include "core/sensors/pace.hpp"
#include "godwit/config.hpp"
#include "odometry/frame_guess.hpp"
#include "paper/vision/inertial_priors.hpp"
#include "paper/vision/scene_anchor.hpp"

namespace godwit {

struct AnchoredOdometryOptions {
  SceneAnchorOptions anchor;
  InertialPriorsOptions priors;
  /// A shorter stretch of the reference gives the scale no better than dead reckoning does.
  double shortest_fit_s = 8;
  /// With no frame tracked for so long, or for two frames' time if that is longer, tracking has stopped.
  double timeout_s = 0.5;
  /// After a better calibration, the fit rests on no more than this, as older keyframes had a worse one.
  Time recalibrated_fit = std::chrono::seconds(30);
};

struct VisualFix {
  Outcome outcome = Outcome::kWaiting;
  std::optional<Pose> T_e_b;  // empty if the frame was not tracked
  bool is_own = false;        // false while the scene is still being fitted to the reference, whose position it repeats
};

/// The odometry placed on the Earth. It takes scale and direction from a reference pose while there is GNSS. A scene
/// begun without GNSS has to take them from a few seconds of dead reckoning.
class AnchoredOdometry {
 public:
  AnchoredOdometry(const Config& config, bool has_priors, const AnchoredOdometryOptions& options = {});

  [[nodiscard]] Time exposure_time(const CameraSample& sample) const {
    return sample.time - delay_ -
           from_seconds(clock_drift_ * to_seconds(sample.time - first_stamp_.value_or(sample.time)));
  }
  /// `inertial` is the inertial estimate at the exposure.
  VisualFix track(const CameraSample& sample, const MotionHistory& history, const Motion& inertial,
                  const Pose& T_e_reference, bool has_gnss, double gnss_delay_s);

  void recalibrate(const CameraCalibration& camera);

  /// True while frames are being tracked.
  [[nodiscard]] bool is_live(Time now) const { return tracked_.is_live(now - delay_); }
  void report(Health& health) const;
  [[nodiscard]] TrackView view() const { return odometry_.view(); }

 private:
  void apply_priors(const Motion& inertial, double dt_s);

  AnchoredOdometryOptions options_;
  Pose T_b_c_;
  Time delay_;
  double clock_drift_;
  std::optional<Time> first_stamp_;
  Odometry odometry_;
  SceneAnchor anchor_;
  std::int64_t anchored_scene_ = -1;
  bool has_priors_;
  Pace tracked_{options_.timeout_s};
};

}  // namespace godwit
