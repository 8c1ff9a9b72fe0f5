#pragma once

#include <vector>

#include "vision/pose_refinement.hpp"

namespace godwit {

/// The weak prior on a pose from an earlier one and the dead-reckoned motion between them.
[[nodiscard]] PosePrior motion_prior(const Keyframe& from, Time time, const Pose& T_d_c);

/// Refines the newest keyframes together with the points that they see. Older keyframes hold the frame and its scale.
class BundleAdjuster {
 public:
  static constexpr int kFreeKeyframes = 10;

  BundleAdjuster();

  /// Also kills the points that no position explains.
  void adjust(LocalMap& map);

  /// The variance of the whitened residuals.
  [[nodiscard]] double variance() const { return variance_; }

 private:
  static constexpr int kSize = 6 * kFreeKeyframes;
  using Coupling = Eigen::Matrix<double, 6, 3>;

  /// What is needed to find a point's step from the keyframes'.
  struct Eliminated {
    MapPoint* point = nullptr;
    Eigen::Matrix3d root_covariance;
    Eigen::Vector3d gradient;  // like the couplings, scaled by root_covariance
    int count = 0;
    std::array<int, kFreeKeyframes> rows{};
    std::array<Coupling, kFreeKeyframes> couplings;
  };

  void measure(const LocalMap& map);
  void add_priors(const LocalMap& map);
  void eliminate(const LocalMap& map, Eliminated& entry);
  /// Returns the fall in cost that the step should bring.
  double step(LocalMap& map);
  void cull(const LocalMap& map);

  std::int64_t first_free_ = 0;
  double variance_ = 1;
  Eigen::Matrix<double, kSize, kSize> normal_;  // its lower half
  Eigen::Matrix<double, kSize, 1> gradient_;
  std::vector<Eliminated> entries_;
  std::vector<double> squared_;
};

}  // namespace godwit
