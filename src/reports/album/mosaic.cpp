#include "reports/album/mosaic.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/geometry/camera_model.hpp"
#include "reports/track_formats.hpp"

namespace godwit {
namespace {

constexpr double kMosaicReachPerHeight = 1.2;  // further out, relief and errors of attitude smear it

/// Bilinear, and never zero, which stands for a hole.
std::uint8_t grey_between(const Frame& image, const Eigen::Array2d& share) {
  const Eigen::Array2d size(image.width_px, image.height_px);
  const Eigen::Array2d at = (share * size - 0.5).max(0).min(size - 1.001);
  const Eigen::Array2i corner = at.cast<int>();
  const Eigen::Array2d part = at - corner.cast<double>();
  const std::uint8_t* top = &image.pixels[corner.y() * image.width_px + corner.x()];
  const auto along = [&](const std::uint8_t* row) { return row[0] + part.x() * (row[1] - row[0]); };
  return static_cast<std::uint8_t>(std::max(1.0, along(top) + part.y() * (along(top + image.width_px) - along(top))));
}

/// How far the image's corners lie from the point under the camera, north and east, as shares of the height.
Eigen::AlignedBox2d footprint_of(const MosaicPiece& piece, const CameraModel& camera) {
  const Eigen::Vector2d reach = Eigen::Vector2d::Constant(kMosaicReachPerHeight);
  const Eigen::AlignedBox2d widest(-reach, reach);
  Eigen::AlignedBox2d box;
  for (int i = 0; i < 9; ++i) {
    const Eigen::Array2i halves(i % 3 * piece.lens.width_px, i / 3 * piece.lens.height_px);
    const Eigen::Vector3d ray_n = piece.R_n_c * camera.ray(halves.cast<double>() / 2);
    if (!(ray_n.z() > 0)) return widest;
    box.extend(Eigen::Vector2d(ray_n.head<2>() / ray_n.z()));
  }
  return box.intersection(widest);
}

}  // namespace

GroundImage draw_mosaic(std::span<const MosaicPiece> pieces, const GroundWindow& window) {
  GroundImage image(static_cast<std::size_t>(window.width) * window.height);
  std::vector<float> slants2(image.size(), static_cast<float>(kMosaicReachPerHeight * kMosaicReachPerHeight));
  const LocalAxes axes(window.centre);
  const Eigen::Array2d last_px(window.width - 1, window.height - 1);
  for (const MosaicPiece& piece : pieces) {
    const CameraModel camera(piece.lens);
    const Eigen::Vector2d nadir_ne = axes.position_l(piece.position).head<2>();
    const auto pixel_of = [&](double north, double east) -> Eigen::Array2i {
      const Eigen::Array2d step_m(nadir_ne.y() + east * piece.height_m, -nadir_ne.x() - north * piece.height_m);
      return (last_px / 2 + step_m / window.pixel_m).max(0).min(last_px).round().cast<int>();
    };
    const Eigen::AlignedBox2d box = footprint_of(piece, camera);
    const Eigen::Array2i first = pixel_of(box.max().x(), box.min().y());
    const Eigen::Array2i last = pixel_of(box.min().x(), box.max().y());
    const Eigen::Array2d size_px(piece.lens.width_px, piece.lens.height_px);
    for (int row = first.y(); row <= last.y(); ++row) {
      for (int column = first.x(); column <= last.x(); ++column) {
        const Eigen::Vector2d slant = (window.offset_ne(Eigen::Vector2d(column, row)) - nadir_ne) / piece.height_m;
        const int i = row * window.width + column;
        if (!(slant.squaredNorm() < slants2[i])) continue;
        const std::optional<Eigen::Vector2d> pixel = camera.project(piece.R_n_c.transpose() * slant.homogeneous());
        if (!pixel) continue;
        slants2[i] = static_cast<float>(slant.squaredNorm());
        image[i] = grey_between(piece.thumbnail, (pixel->array() + 0.5) / size_px);
      }
    }
  }
  return image;
}

}  // namespace godwit
