#pragma once

#include <optional>

#include "image/pyramid.hpp"

namespace godwit {

struct PatchMatch {
  Eigen::Vector2d pixel;  // in the working image
  Eigen::Matrix2d covariance_px2;
};

/// Finds a point's first view in a later frame, whatever the gain, offset and slope of the brightness there.
class PatchAligner {
 public:
  /// `affine` takes offsets in the frame to offsets in the first view. False if the two views differ too much.
  [[nodiscard]] bool prepare(const FirstView& view, int level, const Eigen::Matrix2d& affine);

  /// Needs a guess within about two pixels of the patch's level.
  [[nodiscard]] std::optional<PatchMatch> align(const Pyramid& frame, const Eigen::Vector2d& guess) const;
  /// Looks from centre - reach to centre + reach, and `width_px` to either side. Empty if two places fit alike.
  [[nodiscard]] std::optional<PatchMatch> search(const Pyramid& frame, const Eigen::Vector2d& centre,
                                                 const Eigen::Vector2d& reach, double width_px) const;

 private:
  [[nodiscard]] std::optional<PatchSums> sums_at(const ImageView& image, const Eigen::Vector2d& middle) const;

  Patch patch_{};
  int level_ = 0;
  Eigen::Matrix3d inverse_gram_ = Eigen::Matrix3d::Zero();  // of dx, dy and value, once the slopes are taken out
  double energy_ = 0;
};

}  // namespace godwit
