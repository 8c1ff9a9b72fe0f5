#pragma once

#include <vector>

#include "odometry/mapping/point_block.hpp"
#include "odometry/tracking/pose_refinement.hpp"

namespace godwit {

struct MotionPriorOptions {
  /// The sigma of a dead-reckoned turn: a floor, a rate and a share of the turn. All are well above a gyro's, so that a
  /// wrong mount or clock does not bend the scene.
  double turn_floor_rad = 0.005;
  double turn_drift_radps = 0.003;
  double turn_share = 0.05;
  /// The same for a step, which an unknown wind and scale make loose.
  double step_floor_m = 0.3;
  double step_drift_mps = 3;
  double step_share = 0.1;
};

/// The weak prior on a pose from an earlier one and the dead-reckoned motion between them.
[[nodiscard]] PosePrior motion_prior(const Keyframe& from, Time time, const Pose& T_d_c,
                                     const MotionPriorOptions& options);

struct BundleOptions {
  MotionPriorOptions prior;
  /// A thirtieth of those sigmas is the best that the sensors give.
  double most_prior_weight = 1000;
  /// Only a scene's first keyframes take more than two.
  int most_iterations = 8;
  /// In squared sigmas of the patches. A step this small is linear, so another would add nothing,
  double settled_cost_per_point = 2;
  /// unless the whitened residuals are still this large, when the robust weights hide what is left.
  double settled_variance = 100;
  /// Over the squared distance: a sigma of a tenth of it holds a point whose observations have lost their parallax.
  double point_damping = 100;
};

/// Refines the newest keyframes together with the points that they see. Older keyframes hold the frame and its scale.
class BundleAdjuster {
 public:
  static constexpr int kFreeKeyframes = 10;
  static constexpr int kMostFreeKeyframes = Landmark::kMostObservations - 1;

  explicit BundleAdjuster(const BundleOptions& options = {});

  /// Also kills the points that no position explains. With no free keyframe, the newest one's points move alone.
  void adjust(Scene& scene, int free_keyframes = kFreeKeyframes);

  /// The variance of the whitened residuals.
  [[nodiscard]] double variance() const { return variance_; }

 private:
  static constexpr int kSize = 6 * kMostFreeKeyframes;

  struct Entry {
    explicit Entry(Landmark& of) : point(&of) {}  // an aggregate would zero the block, which is mostly spare room
    void prefetch_block() const { block.prefetch_for(point->observation_count); }

    Landmark* point;
    PointBlock block;
  };

  void measure(const Scene& scene);
  void add_priors(const Scene& scene);
  void eliminate(const Scene& scene, Entry& entry);
  /// Returns the fall in cost that the step should bring.
  double step(Scene& scene);
  void cull(const Scene& scene);

  BundleOptions options_;
  std::int64_t first_free_ = 0;
  double variance_ = 1;
  double least_variance_ = 1;  // of this adjustment's iterations
  PoseEquations equations_;
  Eigen::VectorXd steps_;
  std::vector<Entry> entries_;
  std::vector<double> squared_;
  std::array<WeighedObservation, Landmark::kMostObservations> weighed_;
};

}  // namespace godwit
