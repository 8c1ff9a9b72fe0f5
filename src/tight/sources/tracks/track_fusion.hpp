#pragma once

#include "tight/source.hpp"
#include "tight/sources/tracks/jello_filter.hpp"
#include "tight/sources/tracks/track_update.hpp"

namespace godwit::tight {

struct TrackFusionOptions {
  JelloOptions jello;
  TrackConstraintOptions constraint;
  TrackUpdateOptions update;
  /// What the linear model leaves out of a lens that is ill known: this many times the variance of a pixel at the edge,
  /// over its distance from the middle.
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
};

/// Gives the filter the tracks that have ended, and the odometry the lens that they teach.
class TrackFusion {
 public:
  explicit TrackFusion(const TrackFusionOptions& options = {})
      : options_(options), jello_(options.jello), constraint_(options.constraint), update_(options.update) {}

  /// Each says whether the tracks were accepted, and is empty if none had ended.
  [[nodiscard]] std::optional<bool> fuse_at_keyframe(Context& context);
  [[nodiscard]] std::optional<bool> fuse_open_tracks(Context& context) { return fuse(true, context); }

  [[nodiscard]] bool has_settled() const { return calm_updates_ >= options_.settling_updates; }

 private:
  [[nodiscard]] std::optional<bool> fuse(bool is_ending, Context& context);
  void follow_lens(Context& context);

  TrackFusionOptions options_;
  JelloFilter jello_;
  TrackConstraint constraint_;
  TrackUpdate update_;
  LensVector lens_ = LensVector::Zero();  // the states with which the odometry works
  int calm_updates_ = 0;
};

}  // namespace godwit::tight
