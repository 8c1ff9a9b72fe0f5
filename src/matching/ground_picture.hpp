#pragma once

#include "matching/map.hpp"

namespace godwit {

/// A picture of the ground whose pixels live elsewhere. They are followed by the same at each halved size.
struct GroundPicture {
  static constexpr int kLevels = 5;

  GroundWindow window;  // its sides are multiples of 16
  const std::uint8_t* pixels = nullptr;
  float weight = 1;  // where pictures overlap

  [[nodiscard]] static constexpr int bytes_for(int width, int height) { return width * height * 4 / 3; }
  [[nodiscard]] int bytes() const { return bytes_for(window.width, window.height); }
  /// At a step from its middle. Zero beyond its rim.
  [[nodiscard]] double weight_at(const Eigen::Vector2d& step_ne) const;
};

/// Appends the halved sizes to an image. What touches a hole is a hole.
void add_halved_sizes(GroundImage& image, int width);

/// Draws pictures that overlap. Each counts most at its middle, and fades towards its rim, so there is no seam to be
/// taken for an edge.
class PictureBlender {
 public:
  /// As Map::draw.
  void draw(std::span<const GroundPicture> pictures, const GroundWindow& window, int first_row,
            std::span<std::uint8_t> rows);
  void reserve(int pixels) { sums_.reserve(pixels); }

 private:
  struct Sum {
    float grey = 0;
    float weight = 0;
  };

  void add(const GroundPicture& picture, const Eigen::Vector2d& first_ne, const GroundWindow& window);

  std::vector<Sum> sums_;
};

}  // namespace godwit
