#pragma once

#include <span>
#include <vector>

#include "core/geometry/camera_model.hpp"
#include "image/pyramid.hpp"
#include "odometry/tracking/pose_refinement.hpp"

namespace godwit {

struct SparseAlignerOptions {
  /// Fewer cannot hold six degrees of freedom against one false patch.
  int fewest_patches = 8;
  /// From a dead-reckoned guess it takes two or three.
  int most_iterations = 8;
  /// In pixels of the level. Patch alignment does the rest.
  double settled_px = 0.15;
  /// In squared grey levels over a patch: that of the noise, so that a blank patch is not scaled up.
  float noise_energy = 16 * 2;
};

/// d(normalised in a) / d(normalised in b), for a point on ground that is level around it.
[[nodiscard]] Eigen::Matrix2d level_ground_affine(const Pose& T_a_b, const Eigen::Vector3d& point_b,
                                                  const Eigen::Vector3d& down_b);

/// Finds a frame's pose from the brightness of small patches of an earlier frame, at coarse levels.
class SparseAligner {
 public:
  static constexpr std::size_t kMostPatches = 128;
  static constexpr int kFinestLevel = 2;

  explicit SparseAligner(const CameraModel& camera, const SparseAlignerOptions& options = {})
      : options_(options), camera_(camera) {
    patches_.reserve(kMostPatches);
  }

  /// Cuts the patches at one level, as the camera at `guess` should see them.
  void prepare(const Pyramid& earlier, const Pose& T_m_earlier, const Pose& guess, const Eigen::Vector3d& down_c,
               std::span<const Eigen::Vector3d> points_m, int level);

  /// The correlation of all patches with the frame, from -1 to 1. Zero if too few are in view.
  [[nodiscard]] double score(const Pyramid& frame, const Pose& T_m_c) const;
  /// The best of the guess tilted by whole pixels of the level, up to `reach` each way.
  [[nodiscard]] Pose search(const Pyramid& frame, const Pose& guess, int reach) const;
  [[nodiscard]] Pose refine(const Pyramid& frame, const Pose& start, const PosePrior& prior) const;

 private:
  using Pixels = Eigen::Array<float, 16, 1>;

  struct SmallPatch {
    Eigen::Vector3d point_m;
    Pixels value;  // each less its mean
    Pixels dx;
    Pixels dy;
  };

  [[nodiscard]] bool sample(const Pyramid& frame, const Eigen::Vector3d& point_c, Pixels& pixels) const;

  SparseAlignerOptions options_;
  const CameraModel& camera_;
  int level_ = 0;
  std::vector<SmallPatch> patches_;
};

}  // namespace godwit
