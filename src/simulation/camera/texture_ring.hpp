#pragma once

#include <Eigen/Geometry>
#include <cstdlib>
#include <memory>
#include <vector>

#include "simulation/camera/warp_kernel.hpp"
#include "simulation/ground/texture.hpp"

namespace godwit {

/// A texture at one resolution, painted tile by tile as it comes into view, in the layout that warp_cell() reads.
/// Texel (i, j) has its centre at plan coordinates (i, j) * texel_m.
class TextureRing {
 public:
  /// `blur_texels` is the sigma of all the blur that a bilinear sample is to have.
  TextureRing(Texture& texture, double texel_m, double blur_texels);

  /// Forgets every tile, and keeps the memory, which takes longer to get than a view takes to paint.
  void reuse_for(double texel_m);
  /// Paints whichever of these texels are not in the ring.
  void hold(const Eigen::AlignedBox2i& texels);
  [[nodiscard]] const std::uint8_t* data() const { return bytes_.get(); }

 private:
  void paint(const Eigen::Vector2i& tile);

  Texture* texture_;
  double texel_m_;
  double added_blur_texels_;
  std::unique_ptr<std::uint8_t, decltype(&std::free)> bytes_;
  std::vector<Eigen::Vector2i> tile_in_slot_;
};

}  // namespace godwit
