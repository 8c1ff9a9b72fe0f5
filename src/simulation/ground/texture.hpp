#pragma once

#include <Eigen/Core>
#include <span>

// Plan coordinates are metres north (x) and east (y) in the plane that touches the Earth at the site.
namespace godwit {

/// A square grid of texels. Its columns run along x and its rows along y.
struct TexelGrid {
  Eigen::Vector2d first_texel_m = Eigen::Vector2d::Zero();  // the centre of that texel
  double texel_m = 1;
  int size = 0;

  [[nodiscard]] Eigen::Vector2d at(double column, double row) const {
    return first_texel_m + texel_m * Eigen::Vector2d(column, row);
  }
};

/// What a surface looks like from above, at any resolution. Patches that overlap agree.
class Texture {
 public:
  virtual ~Texture() = default;
  /// Sets each texel, row by row, to about the mean grey of its area, from 0 to 255.
  virtual void paint(const TexelGrid& patch, std::span<float> grey) = 0;
};

}  // namespace godwit
