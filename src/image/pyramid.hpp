#pragma once

#include <Eigen/Core>
#include <vector>

#include "godwit/lens.hpp"
#include "image/kernels.hpp"

namespace godwit {

/// The lens of the image that vision works on: the camera's own, halved until it has at most 1.4 million pixels.
[[nodiscard]] Lens working_lens(const Lens& lens);

/// A frame at successively halved sizes. Level 0 is the working image.
class Pyramid {
 public:
  explicit Pyramid(const Lens& camera_lens);

  /// Level 0 may point into `image`, and is then valid only as long as that is.
  void build(const ImageView& image);

  [[nodiscard]] int top_level() const { return static_cast<int>(views_.size()) - 1 - skipped_; }
  [[nodiscard]] const ImageView& operator[](int level) const { return views_[level + skipped_]; }

 private:
  int skipped_ = 0;
  std::vector<ImageView> views_;
  std::vector<std::vector<std::uint8_t>> storage_;
};

/// Reads one more row and column.
[[nodiscard]] inline float bilinear(const ImageView& image, const Eigen::Vector2f& pixel) {
  const int x = static_cast<int>(pixel.x());
  const int y = static_cast<int>(pixel.y());
  const float across = pixel.x() - static_cast<float>(x);
  const std::uint8_t* at = image.at(x, y);
  const float upper = at[0] + across * (at[1] - at[0]);
  const float lower = at[image.stride] + across * (at[image.stride + 1] - at[image.stride]);
  return upper + (pixel.y() - static_cast<float>(y)) * (lower - upper);
}

[[nodiscard]] inline double level_scale(int level) { return static_cast<double>(1 << level); }

[[nodiscard]] inline Eigen::Vector2d to_level(const Eigen::Vector2d& pixel, int level) {
  return (pixel.array() + 0.5) / level_scale(level) - 0.5;
}

[[nodiscard]] inline Eigen::Vector2d from_level(const Eigen::Vector2d& pixel, int level) {
  return (pixel.array() + 0.5) * level_scale(level) - 0.5;
}

}  // namespace godwit
