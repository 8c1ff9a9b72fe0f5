#pragma once

#include <map>
#include <memory>
#include <vector>

#include "simulation/camera/texture_ring.hpp"
#include "simulation/camera/view_mesh.hpp"

namespace godwit {

/// The largest cell of a ViewMesh. A Canvas and an Exposure are padded to a multiple of it.
inline constexpr int kLargestCellPx = 32;

[[nodiscard]] constexpr int padded_px(int size_px) {
  return (size_px + kLargestCellPx - 1) / kLargestCellPx * kLargestCellPx;
}

struct Canvas {
  explicit Canvas(const Lens& lens) : stride(padded_px(lens.width_px)), pixels(stride * padded_px(lens.height_px)) {}

  int stride;
  std::vector<std::uint8_t> pixels;
};

/// How the scene's grey becomes a pixel's: times the sum of the two gains, plus noise.
struct Exposure {
  /// Changes nothing.
  explicit Exposure(const Lens& lens);

  std::vector<float> column_gain;
  std::vector<float> row_gain;
  /// Each cell takes a stretch that `noise_key` picks. In the steps of WarpCell.
  std::vector<std::int16_t> noise;
  std::uint64_t noise_key = 0;
};

/// Draws one texture as a mesh sees it, from copies whose texels are a little smaller than the pixels.
class Renderer {
 public:
  Renderer(std::unique_ptr<Texture> texture, double blur_px);

  /// `drift_m` is how far the texture has moved over the ground.
  void draw(const ViewMesh& mesh, const Eigen::Vector2d& drift_m, const Exposure& exposure, Canvas& canvas);

 private:
  struct Level {
    TextureRing ring;
    double texels_per_m;
    std::uint64_t last_frame;
  };

  void choose_base_level(const ViewMesh& mesh);
  Level& level_for(double footprint_m);

  std::unique_ptr<Texture> texture_;
  double blur_px_;
  std::map<int, Level> levels_;  // level k has texels of 2^(k / 4) m
  std::vector<TextureRing> spare_rings_;
  int base_level_ = 0;
  double base_footprint_m_ = 0;
  std::uint64_t frame_ = 0;
};

}  // namespace godwit
