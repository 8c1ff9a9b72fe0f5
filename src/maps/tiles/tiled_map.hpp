#pragma once

#include <atomic>
#include <compare>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "matching/map.hpp"

namespace godwit {

/// A tile repeats the first column and row of the next, so that interpolation never needs two.
inline constexpr int kTileStepPx = 128;
inline constexpr int kTileSidePx = kTileStepPx + 1;
inline constexpr int kTilePixels = kTileSidePx * kTileSidePx;

/// Layer k of the imagery has pixels 2^k times those of layer 0.
inline constexpr int kElevationLayer = -1;
/// Where a map's finest layer is a hole, satellite imagery of this size may fill the layers from the next size up.
inline constexpr double kUnderlayPixelM = 10;
inline constexpr double kFinestUnderlaidPixelM = 3;

struct TileId {
  std::int32_t layer = 0;
  std::int32_t row = 0;
  std::int32_t column = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the implied comparison with 0 for a pointer's.
  auto operator<=>(const TileId&) const = default;
};

/// Pixels at even steps of longitude and latitude. Columns run east and rows south, from (0, 0) at the origin.
class MapGrid {
 public:
  static constexpr double kElevationPixelM = 20;

  /// Pixels are square at the origin.
  MapGrid(const Geodetic& origin, double pixel_m);

  [[nodiscard]] const Geodetic& origin() const { return origin_; }
  [[nodiscard]] double pixel_m(int layer = 0) const;
  [[nodiscard]] int layers() const { return layers_; }
  [[nodiscard]] Eigen::Vector2d pixel_of(const Geodetic& place, int layer) const;
  [[nodiscard]] Geodetic place_of(const TileId& tile, const Eigen::Vector2d& pixel) const;

 private:
  Geodetic origin_;
  double pixel_m_;
  int layers_ = 1;
  Eigen::Vector2d radians_per_m_;  // of longitude and of latitude
};

/// Grey pixels, with zero for a hole; or for elevations, all the high bytes and then all the low. Empty if all is hole.
using Tile = std::vector<std::uint8_t>;

[[nodiscard]] constexpr int tile_bytes(int layer) { return layer == kElevationLayer ? 2 * kTilePixels : kTilePixels; }
/// NaN is a hole.
[[nodiscard]] Tile elevation_tile(std::span<const float> elevations_m);

/// Where tiles come from. Use one from one thread at a time.
class TileSource {
 public:
  virtual ~TileSource() = default;
  [[nodiscard]] virtual const MapGrid& grid() const = 0;
  [[nodiscard]] virtual Tile load(const TileId& id) = 0;
  /// Those of the coarsest layer that may have imagery. Empty if it cannot tell.
  [[nodiscard]] virtual std::vector<TileId> coarsest_tiles() { return {}; }
  /// What the data's licences ask to be said. Empty if nothing.
  [[nodiscard]] virtual std::string credit() const { return {}; }
  /// How many tiles could not be read, and stood as holes.
  [[nodiscard]] virtual int damaged_tiles() const { return 0; }
};

/// A map that keeps the tiles last used.
class TiledMap final : public Map {
 public:
  explicit TiledMap(std::unique_ptr<TileSource> source) : source_(std::move(source)), grid_(source_->grid()) {}

  [[nodiscard]] double pixel_m() const override { return grid_.pixel_m(); }
  [[nodiscard]] double pixel_m_at(const Geodetic& place) const override;
  void draw(const GroundWindow& window, int first_row, std::span<std::uint8_t> rows) const override;
  [[nodiscard]] std::optional<double> elevation_m(const Geodetic& place) const override;
  [[nodiscard]] std::optional<MapExtent> extent() const override;

  /// Spent in reading, decoding or painting tiles, which is not navigation's time.
  [[nodiscard]] double loading_cpu_s() const { return loading_cpu_s_; }
  [[nodiscard]] int damaged_tiles() const;

 private:
  struct Kept {
    Tile tile;
    std::uint64_t last_use = 0;
  };
  /// Valid until the next call.
  const Tile& tile(const TileId& id) const;
  [[nodiscard]] std::optional<MapExtent> find_extent() const;

  std::unique_ptr<TileSource> source_;
  MapGrid grid_;
  mutable std::mutex mutex_;
  mutable std::map<TileId, Kept> kept_;
  mutable std::optional<std::optional<MapExtent>> extent_;  // once it has been sought
  mutable std::uint64_t uses_ = 0;
  mutable std::atomic<double> loading_cpu_s_ = 0;
};

/// Zero for no map, or one that has no tiles.
[[nodiscard]] double loading_cpu_s(const Map* map);

}  // namespace godwit
