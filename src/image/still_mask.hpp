#pragma once

#include <vector>

#include "image/pyramid.hpp"

namespace godwit {

struct StillMaskOptions {
  /// In views. A road along the track can look still for a few, but not for a point's whole way across the image.
  float memory = 12;
  /// The mean correlation of a block with itself in the view before. Moving ground has zero, give or take 0.1.
  float least_correlation = 0.45F;
  /// In squared grey levels a pixel. A block with less shows only vignetting and noise.
  float noise_variance = 4;
};

/// Finds the parts of the picture that never move, such as a wheel, dirt or text, from views of different ground.
class StillMask {
 public:
  /// `lens` is the working image's.
  explicit StillMask(const Lens& lens, const StillMaskOptions& options = {});

  /// The ground must have moved since the last view.
  void add(const Pyramid& view);
  /// Whether a square that reaches so far each way from a pixel of the working image touches such a part.
  [[nodiscard]] bool touches(const Eigen::Vector2d& pixel, double reach_px) const;

 private:
  static constexpr int kLevel = 2;
  static constexpr int kSide = 4;  // of a block, at that level

  StillMaskOptions options_;
  int columns_;
  int rows_;
  int views_ = 0;
  bool has_any_ = false;
  std::vector<std::uint8_t> last_;
  std::vector<float> correlations_;
};

}  // namespace godwit
