#pragma once

#include "image/kernels.hpp"
#include "matching/map.hpp"

namespace godwit {

/// Which way the edges of an image run. A field that is bright in one season is dark in the next, and sensors differ,
/// but its edges stay. So each pixel holds the gradient's direction, doubled to lose its sign, and little of its size.
class EdgeField {
 public:
  /// The mean squared gradient of a sample of the known pixels. Edges much weaker than that count for little.
  [[nodiscard]] static float typical_energy(std::span<const std::uint8_t> image, int width);

  /// Zeroes the field.
  void resize(int width, int height);
  /// Needs the field to have the image's size.
  void find_edges(std::span<const std::uint8_t> image, float typical_energy, int first_row, int end_row);
  void find_edges(std::span<const std::uint8_t> image, int width);
  /// Becomes the mean of each 2 by 2 block of a finer field.
  void pool(const EdgeField& finer);
  /// Takes out the direction that prevails, which would match anywhere that it also does.
  void remove_mean();

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  /// Two values a pixel.
  [[nodiscard]] PairView view(int x, int y, int width, int height) const {
    return {&values_[2 * (y * width_ + x)], 2 * width, height, 2 * width_};
  }
  [[nodiscard]] PairView view() const { return view(0, 0, width_, height_); }

 private:
  int width_ = 0;
  int height_ = 0;
  std::vector<std::int16_t> values_;
};

}  // namespace godwit
