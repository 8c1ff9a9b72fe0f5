#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "maps/tiles/tiled_map.hpp"

namespace godwit::test {

inline constexpr Geodetic kMapOrigin{0.8, 3.14159};  // beside the date line

/// Tiles from functions of north and east.
class MadeUpTiles final : public TileSource {
 public:
  using Field = std::function<double(const Eigen::Vector2d&)>;

  explicit MadeUpTiles(Field grey, Field elevation_m = {})
      : grey_(std::move(grey)), elevation_m_(std::move(elevation_m)) {}

  [[nodiscard]] const MapGrid& grid() const override { return grid_; }
  [[nodiscard]] Tile load(const TileId& id) override {
    const Field& field = id.layer == kElevationLayer ? elevation_m_ : grey_;
    if (!field) return {};
    std::vector<float> values(kTilePixels);
    for (int i = 0; i < kTilePixels; ++i) {
      const Geodetic place = grid_.place_of(id, Eigen::Vector2i(i % kTileSidePx, i / kTileSidePx).cast<double>());
      values[i] = static_cast<float>(field(earth_.step_to(place).head<2>()));
    }
    if (id.layer == kElevationLayer) return elevation_tile(values);
    Tile tile(kTilePixels);
    std::ranges::transform(values, tile.begin(),
                           [](float grey) { return std::lround(std::clamp(grey, 0.0F, 255.0F)); });
    return tile;
  }

 private:
  MapGrid grid_{kMapOrigin, 2};
  LocalEarth earth_{kMapOrigin};
  Field grey_;
  Field elevation_m_;
};

inline std::shared_ptr<const TiledMap> made_up_map(MadeUpTiles::Field grey, MadeUpTiles::Field elevation_m = {}) {
  return std::make_shared<TiledMap>(std::make_unique<MadeUpTiles>(std::move(grey), std::move(elevation_m)));
}

inline Geodetic place_at(double north_m, double east_m) { return LocalEarth(kMapOrigin).moved({north_m, east_m, 0}); }

/// Crooked fields of many greys.
inline double patchwork(const Eigen::Vector2d& ne) {
  const double u = (ne.x() + 25 * std::sin(ne.y() / 47) + 31 * std::sin((ne.x() + ne.y()) / 83)) / 41;
  const double v = (ne.y() + 28 * std::sin(ne.x() / 59) + 37 * std::sin((ne.x() - ne.y()) / 101)) / 37;
  const double across = std::floor(u + 0.7 * std::sin(std::floor(v) * std::floor(v)));
  return 130 + 80 * std::sin(across * across * 1.7 + std::floor(v) * (12.9 + across));
}

inline double crop_rows(const Eigen::Vector2d& ne) { return 130 + 50 * std::sin((0.8 * ne.x() + 0.6 * ne.y()) / 3); }

}  // namespace godwit::test
