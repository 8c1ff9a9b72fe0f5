#pragma once

#include "core/sensors/pace.hpp"
#include "odometry/frame_guess.hpp"
#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/tracks/delay_search.hpp"
#include "tight/sources/tracks/jello_filter.hpp"
#include "tight/sources/tracks/track_update.hpp"
#include "tight/sources/tracks/turn_watch.hpp"
#include "tight/sources/tracks/vision_state.hpp"

namespace godwit::tight {

struct TracksOptions {
  DelaySearchOptions delay_search;
  TurnWatchOptions turns;
  JelloOptions jello;
  TrackConstraintOptions constraint;
  TrackUpdateOptions update;

  /// With no frame tracked for so long, or for two frames' time if that is longer, tracking has stopped.
  double timeout_s = 0.5;
  /// How long keyframes wait for the search to find the delay.
  Time longest_timing = std::chrono::seconds(10);
  /// The sigma of a delay that the search has found, which is one of its steps. The filter mends a smaller miss itself.
  double found_delay_sigma_s = 0.02;
  /// A clone may be this far ahead of the last IMU sample: one step of a slow IMU.
  Time longest_extrapolation = std::chrono::milliseconds(15);
  /// Keyframes are steadied once the delay is known so well. Their mean turns slowly, and would hardly teach it.
  double steadying_delay_sigma_s = 0.005;
  /// A keyframe waits no longer for the frames that steady it, as it must be cloned within the history's span.
  Time longest_steadying = std::chrono::seconds(2);
  /// Over a longer gap in the IMU, the clones from before it are no longer tied to the state.
  Time longest_imu_gap = std::chrono::seconds(1);

  /// A clone's own error of position, as the IMU is not quite where it is said to be.
  double lever_sigma_m = 0.01;
  /// What the linear model leaves out is of the second order in the errors, and fades with them: this share of the
  /// attitude's variance, and the delay's times a usual angular acceleration.
  double second_order_share = 0.3;
  double angular_acceleration_radps2 = 0.3;
  /// The same for the lens: this many times the variance of a pixel at the edge, over its distance from the middle.
  double lens_second_order = 1;
  /// That is for a corner at this tangent. Nearer the axis the same error bends the scene further, by the square.
  double usual_corner_tangent = 0.58;
  /// The odometry gets the filter's lens when the two differ by this much at the edge. The linear model covers less.
  double stale_lens_px = 0.7;
  /// The shutter is known to roll once its readout time is this many sigmas from zero.
  double rolling_sigmas = 10;

  /// The first scene is bent by all that is not yet learned or masked. It has settled after so many updates in a row
  /// whose change of the velocity stays within what nineteen in twenty do.
  int settling_updates = 8;
  double calm_chi2 = 7.8;

  /// The user is told when no scene starts in so long a flight over ground, far more than any height needs;
  double longest_start_m = 600;
  /// when refused updates outnumber the accepted by more than the few of a start;
  std::uint32_t most_surplus_refusals = 3;
  /// and when the delay is off by enough to matter to the systems that do not learn it.
  double notable_delay_s = 0.015;
};

/// The camera: the odometry follows points, each keyframe becomes a clone, and each track is fused when it ends.
class Tracks final : public CameraSource {
 public:
  using Options = TracksOptions;
  static constexpr std::string_view kName = "tracks";

  explicit Tracks(const Setup& setup, const TracksOptions& options = {});

  /// `elapsed_s` counts from the first frame.
  [[nodiscard]] static CameraPose predict(const Moment& at, const Eigen::Vector3d& camera_position_b, double elapsed_s);

  void declare(Prior& prior) const override { prior.clones = CloneWindow::kClones; }
  Outcome add(const CameraSample& sample, Context& context);
  void before_imu(const ImuSample& sample, Context& context) override;
  void after_imu(Context& context) override;
  void on_tick(const Tick& tick, Context& context) override;
  void on_jump() override { clones_.clear(); }

  void describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& position_covariance_n) const override;
  void report(const Context& context, Health& health) const override;
  void warn(const Context& context, FaultLog& faults) const override;
  [[nodiscard]] bool is_at_odds(const Context& context) const override;

  [[nodiscard]] bool is_tracking(Time now) const { return tracked_.is_live(now); }
  /// True while frames are tracked and their tracks accepted, and the ground stands still.
  [[nodiscard]] bool is_live(Time now) const {
    return is_tracking(now) && state_.verdict() == Outcome::kUsed && !turns_.is_stabilised() && !is_ground_moving_;
  }
  /// False until the tracks have first agreed with the other sensors for a while.
  [[nodiscard]] bool has_settled() const { return calm_updates_ >= options_.settling_updates; }
  [[nodiscard]] bool has_tracked(Time stamp) const { return tracked_stamp_ == stamp; }
  /// True while the first frames may yet give a scene.
  [[nodiscard]] bool is_starting(Time now) const {
    return !tracked_stamp_ && now - first_stamp_ < options_.longest_timing;
  }
  [[nodiscard]] bool is_stabilised() const { return turns_.is_stabilised(); }
  [[nodiscard]] Time exposure_time(Time stamp, const State& x) const;
  /// Of a frame within the history's span.
  [[nodiscard]] CameraPose camera_pose(Time stamp, const Context& context) const;
  /// Since the first frame.
  [[nodiscard]] double elapsed_s(Time stamp) const { return to_seconds(stamp - (last_stamp_ ? first_stamp_ : stamp)); }
  [[nodiscard]] const Odometry& odometry() const { return odometry_; }
  [[nodiscard]] const CloneWindow& clones() const { return clones_; }

 private:
  /// Beyond the configured delay.
  [[nodiscard]] double lateness_s(const State& x) const;
  [[nodiscard]] double delay_variance_s2(Time stamp, const Msckf& filter) const;
  void search_delay(Time stamp, Context& context);
  void watch_turns(const Motion& then, Context& context);
  void shift_delay(double miss_s, Context& context);
  void clone_when_due(Context& context);
  void clone(Context& context) const;
  void fuse_when_cloned(Context& context);
  /// Gathers the tracks that have ended, and fuses them. `is_ending` takes the open tracks too.
  void gather_tracks(bool is_ending, Context& context);
  [[nodiscard]] LensMatrix edge_metric() const;
  /// Gives the odometry the lens that the filter has learned.
  void follow_lens(const Context& context);

  TracksOptions options_;
  VisionState state_;
  Odometry odometry_;
  std::optional<CameraDelaySearch> delay_search_;  // empty once it has done its work
  TurnWatch turns_;
  CloneWindow clones_;
  JelloFilter jello_;
  TrackConstraint constraint_;
  TrackUpdate update_;
  LensVector lens_ = LensVector::Zero();  // the states with which the odometry works
  Pace tracked_;
  Time first_stamp_{};
  bool is_ground_moving_ = false;
  int calm_updates_ = 0;
  double acquiring_m_ = 0;  // flown with ground in view, and no scene to show for it
  std::optional<Time> last_stamp_;
  std::optional<Time> tracked_stamp_;
  std::optional<Time> unused_since_;
  std::optional<Time> late_since_;
};

}  // namespace godwit::tight
