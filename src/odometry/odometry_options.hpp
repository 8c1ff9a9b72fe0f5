#pragma once

#include "godwit/config.hpp"
#include "image/corners.hpp"
#include "image/still_mask.hpp"
#include "odometry/mapping/bundle_adjustment.hpp"
#include "odometry/mapping/ground_sweep.hpp"
#include "odometry/mapping/motion_gate.hpp"
#include "odometry/tracking/point_matcher.hpp"
#include "odometry/tracking/reckoning_error.hpp"

namespace godwit {

class OptionWalk;

struct TrackingOptions {
  /// Twice what a pose needs, so that false matches show.
  int fewest_inliers = 12;
  /// More between keyframes cost time and add nothing, as only keyframes go on.
  std::size_t enough_matches = 28;
  /// How far a wide search looks for each point, after it has tried this many pixels of the pyramid's top each way.
  double wide_radius_px = 4;
  int wide_reach_px = 3;
  /// The sigma of a frame that only seems to fit, against that of a usual match.
  double worst_residual_px = 2;
  double typical_sigma_px = 0.08;
};

struct MappingOptions {
  /// As a share of the ground that the image's short side covers, so that a point is in about ten keyframes.
  double keyframe_spacing = 0.1;
  /// In heights. A wider lens counts as this wide, since its edges see the ground too slanted.
  double widest_footprint = 1.2;
  /// Of the last keyframe's points. A roll loses them sooner than flight does.
  double least_kept_share = 0.75;
  /// A seed is first measured at this parallax, and again each time that has grown so many times, which keeps its
  /// search short.
  double first_parallax_px = 5;
  double parallax_growth = 3;
  /// The rest wait, so that no frame takes long.
  int most_seeds_per_frame = 24;
  /// From here on a point's depth is good to a percent or two, and bundle adjustment takes it.
  double triangulation_parallax_px = 8;
  /// Of a seed's measurements. With fewer true ones it is on water, or on texture that repeats.
  double least_true_share = 0.45;
  /// Keyframes in a row, after which a point gives up its cell.
  int most_misses = 3;
  /// The sigma of a new seed's inverse depth, as a share of it: within these bounds once the relief is measured, so
  /// that a tree is found and a search stays short.
  double least_depth_sigma_share = 0.08;
  double most_depth_sigma_share = 0.3;
  /// The cosine from straight down. Ground nearer the horizon is too far and too slanted.
  double least_steepness = 0.3;
};

struct SteadyingOptions {
  /// In one keyframe's mean. Over more, the gyro's noise would add as much as the mean takes out.
  int most_frames = 17;
  /// With room for fewer in this share of the way to the next keyframe, the mean is not worth its time.
  int fewest_frames = 4;
  double spacing_share = 0.33;
  /// Of a frame's whitened residuals. Below it most of the error is the patches' own, which the next frame repeats.
  double least_variance = 2;
};

struct OdometryOptions {
  CornerOptions corners;
  StillMaskOptions still;
  GroundSweepOptions sweep;
  SparseAlignerOptions aligner;
  PatchAlignerOptions patch;
  PointMatcherOptions matcher;
  PoseRefinerOptions refiner;
  BundleOptions bundle;
  ReckoningOptions reckoning;
  TrackingOptions tracking;
  MappingOptions mapping;
  MotionGateOptions gate;
  SteadyingOptions steadying;

  /// As in SVO, which the paper ran: only the points are adjusted, and no keyframe.
  bool is_as_published = false;

  /// A frame with fewer corners is blank, and starts no scene.
  std::size_t fewest_seeds = 30;
  /// A start waits no longer for parallax, as by then the gyro's drift may pass for it.
  double longest_start_s = 4;
  /// The sigma of the first seeds' inverse depth, as a share of it: that of hilly ground.
  double first_depth_sigma_share = 0.15;
  /// Between frames further apart, dead reckoning misses by more than the short search covers.
  double longest_narrow_s = 0.35;
  /// Textured frames that fail for this long show other ground, and a new scene begins.
  double longest_failing_s = 0.8;
};

[[nodiscard]] OdometryOptions odometry_options(const Tuning& tuning);
void walk_odometry_defaults(OptionWalk& walk);

}  // namespace godwit
