#pragma once

#include <optional>

#include "image/pyramid.hpp"

namespace godwit {

struct PatchAlignerOptions {
  /// From a guess within two pixels it takes three or four.
  int most_steps = 8;
  /// A smaller step is lost in the noise. Like the rest, it is in pixels of the patch's own level.
  double settled_shift_px = 0.04;
  /// Further from its guess, it has slid onto other texture.
  double furthest_px = 3.5;
  /// Between the places that a search tries: alignment converges from half of this.
  double search_step_px = 2;
  /// The share of the image's energy that the earlier view must explain, or the ground has changed.
  double least_explained = 0.6;
  /// Of the contrast. With less, the patch is under glare or cloud.
  double least_gain = 0.1;
  /// The determinant of the affine warp. A view that has shrunk further has lost its detail.
  double least_area_share = 0.4;
  /// A second place that scores this share of the best makes a search ambiguous, as rows of crops do.
  double rival_share = 0.93;
  /// What interpolation and the slope of the ground leave, however strong the texture.
  double error_floor_px = 0.03;
};

struct PatchMatch {
  Eigen::Vector2d pixel;  // in the working image
  Eigen::Matrix2d covariance_px2;
};

/// Finds a point's earlier view in a later frame, whatever the gain, offset and slope of the brightness there.
class PatchAligner {
 public:
  explicit PatchAligner(const PatchAlignerOptions& options = {}) : options_(options) {}

  /// False if the two views differ too much.
  [[nodiscard]] bool prepare(const FirstView& view, int level, const PatchWarp& to_view);

  /// Needs a guess within about two pixels of the patch's level.
  [[nodiscard]] std::optional<PatchMatch> align(const Pyramid& frame, const Eigen::Vector2d& guess) const;
  /// Looks from centre - reach to centre + reach, and `width_px` to either side. Empty if two places fit alike.
  [[nodiscard]] std::optional<PatchMatch> search(const Pyramid& frame, const Eigen::Vector2d& centre,
                                                 const Eigen::Vector2d& reach, double width_px) const;

 private:
  [[nodiscard]] std::optional<PatchSums> sums_at(const ImageView& image, const Eigen::Vector2d& middle) const;

  PatchAlignerOptions options_;
  Patch patch_{};
  int level_ = 0;
  Eigen::Matrix3d inverse_gram_ = Eigen::Matrix3d::Zero();  // of dx, dy and value, once the slopes are taken out
  double energy_ = 0;
};

}  // namespace godwit
