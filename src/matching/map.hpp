#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/earth/ellipsoid.hpp"

namespace godwit {

/// A level grid of pixels on the ground, as seen from above.
struct GroundWindow {
  Geodetic centre;
  Eigen::Vector2d across_ne = Eigen::Vector2d::UnitY();  // the way along a row; the default has north up
  double pixel_m = 1;
  int width = 0;
  int height = 0;

  /// North and east, for a step in pixels.
  [[nodiscard]] Eigen::Vector2d step_ne(const Eigen::Vector2d& step_px) const {
    return pixel_m * (step_px.x() * across_ne + step_px.y() * Eigen::Vector2d(-across_ne.y(), across_ne.x()));
  }
  /// The inverse.
  [[nodiscard]] Eigen::Vector2d step_px(const Eigen::Vector2d& ne) const {
    return Eigen::Vector2d(across_ne.dot(ne), across_ne.x() * ne.y() - across_ne.y() * ne.x()) / pixel_m;
  }
  [[nodiscard]] Eigen::Vector2d middle_px() const { return Eigen::Vector2d(width - 1, height - 1) / 2; }
  [[nodiscard]] double diagonal_m() const { return pixel_m * std::sqrt(width * width + height * height); }
  [[nodiscard]] double longer_side_m() const { return pixel_m * std::max(width, height); }
  [[nodiscard]] double shorter_side_m() const { return pixel_m * std::min(width, height); }
  /// A pixel's place from the centre.
  [[nodiscard]] Eigen::Vector2d offset_ne(const Eigen::Vector2d& pixel) const { return step_ne(pixel - middle_px()); }
  /// The same grid, moved and with a margin all round.
  [[nodiscard]] GroundWindow around(const Eigen::Vector2d& shift_ne, int margin_px) const {
    return {LocalEarth(centre).moved({shift_ne.x(), shift_ne.y(), 0}), across_ne, pixel_m, width + 2 * margin_px,
            height + 2 * margin_px};
  }
};

/// Grey pixels row by row, in which zero means that nothing is known.
using GroundImage = std::vector<std::uint8_t>;

struct MapExtent {
  Geodetic middle;
  Eigen::Vector2d reach_ne;  // from there to its sides
};

/// Georeferenced imagery. Threads may share it.
class Map {
 public:
  virtual ~Map() = default;

  /// Of its finest detail.
  [[nodiscard]] virtual double pixel_m() const = 0;
  /// The same at one place, as a map may be fine in parts only.
  [[nodiscard]] virtual double pixel_m_at(const Geodetic& /*place*/) const { return pixel_m(); }
  /// Fills whole rows of the window, from `first_row` on.
  virtual void draw(const GroundWindow& window, int first_row, std::span<std::uint8_t> rows) const = 0;
  /// Above any fixed datum.
  [[nodiscard]] virtual std::optional<double> elevation_m(const Geodetic& /*place*/) const { return std::nullopt; }
  /// Around all of its imagery. Empty if it has none, or no end.
  [[nodiscard]] virtual std::optional<MapExtent> extent() const { return std::nullopt; }

  [[nodiscard]] GroundImage image_of(const GroundWindow& window) const {
    GroundImage image(window.width * window.height);
    draw(window, 0, image);
    return image;
  }
};

}  // namespace godwit
