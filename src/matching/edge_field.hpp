#pragma once

#include "image/kernels.hpp"
#include "matching/map.hpp"

namespace godwit {

/// Which way the edges of an image run. A field that is bright in one season is dark in the next, and sensors differ,
/// but its edges stay. So each pixel holds the gradient's direction, doubled to lose its sign, and little of its size.
///
/// A strip has few pixels, and cannot spare their sign. So it is also matched by its spots, which say how much
/// brighter a pixel is than those around it, or in a rough search by its slopes, which are the gradient as it is.
class EdgeField {
 public:
  enum class Kind : std::uint8_t { kEdges, kSlopes, kEdgesAndSpots };
  /// The squared mean sizes in a sample of the known pixels. What is much weaker counts for little.
  struct Energies {
    float edge = 0;
    float spot = 0;
  };

  [[nodiscard]] static Energies typical_energies(std::span<const std::uint8_t> image, int width);

  /// Zeroes the field.
  void resize(int width, int height, Kind kind = Kind::kEdges);
  /// Needs the field to have the image's size.
  void find_edges(std::span<const std::uint8_t> image, const Energies& typical, int first_row, int end_row);
  void find_edges(std::span<const std::uint8_t> image, int width, Kind kind = Kind::kEdges);
  /// Becomes the mean of each 2 by 2 block of a finer field, which has no spots.
  void pool(const EdgeField& finer);
  /// Takes out the direction that prevails, which would match anywhere that it also does.
  void remove_mean();

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] int channels() const { return channels_; }
  [[nodiscard]] PairView view(int x, int y, int width, int height) const {
    return {&values_[channels_ * (y * width_ + x)], channels_ * width, height, channels_ * width_};
  }
  [[nodiscard]] PairView view() const { return view(0, 0, width_, height_); }

 private:
  int width_ = 0;
  int height_ = 0;
  Kind kind_ = Kind::kEdges;
  int channels_ = 2;
  std::vector<std::int16_t> values_;
};

}  // namespace godwit
