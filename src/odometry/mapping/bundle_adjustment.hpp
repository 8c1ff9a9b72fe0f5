#pragma once

#include <Eigen/Cholesky>
#include <vector>

#include "odometry/mapping/point_block.hpp"
#include "odometry/tracking/pose_refinement.hpp"

namespace godwit {

/// The weak prior on a pose from an earlier one and the dead-reckoned motion between them.
[[nodiscard]] PosePrior motion_prior(const Keyframe& from, Time time, const Pose& T_d_c);

/// Refines the newest keyframes together with the points that they see. Older keyframes hold the frame and its scale.
class BundleAdjuster {
 public:
  static constexpr int kFreeKeyframes = 10;

  BundleAdjuster();

  /// Also kills the points that no position explains.
  void adjust(Scene& scene);

  /// The variance of the whitened residuals.
  [[nodiscard]] double variance() const { return variance_; }

 private:
  static constexpr int kSize = 6 * kFreeKeyframes;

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

  std::int64_t first_free_ = 0;
  double variance_ = 1;
  PoseEquations equations_;
  Eigen::LLT<Eigen::MatrixXd> factors_;
  Eigen::VectorXd steps_;
  std::vector<Entry> entries_;
  std::vector<double> squared_;
  std::array<WeighedObservation, Landmark::kMostObservations> weighed_;
};

}  // namespace godwit
