#include "maps/tiles/tiled_map.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "core/geometry/so3.hpp"
#include "files/cpu_time.hpp"

namespace godwit {
namespace {

constexpr std::size_t kMostKeptTiles = 256;  // about 4 MB
constexpr double kCoarsestPixelM = 24;       // a frame from 6 km up needs no coarser
constexpr double kLowestElevationM = -1000;
constexpr double kElevationStepsPerM = 4;

}  // namespace

MapGrid::MapGrid(const Geodetic& origin, double pixel_m) : origin_{origin.lat_rad, origin.lon_rad}, pixel_m_(pixel_m) {
  const Geodetic south_east = LocalEarth(origin_).moved({-1, 1, 0});
  radians_per_m_ = {wrap_angle(south_east.lon_rad - origin.lon_rad), south_east.lat_rad - origin.lat_rad};
  while (this->pixel_m(layers_) <= kCoarsestPixelM) ++layers_;
}

double MapGrid::pixel_m(int layer) const {
  return layer == kElevationLayer ? kElevationPixelM : std::ldexp(pixel_m_, layer);
}

Eigen::Vector2d MapGrid::pixel_of(const Geodetic& place, int layer) const {
  return Eigen::Vector2d(wrap_angle(place.lon_rad - origin_.lon_rad), place.lat_rad - origin_.lat_rad)
      .cwiseQuotient(radians_per_m_ * pixel_m(layer));
}

Geodetic MapGrid::place_of(const TileId& tile, const Eigen::Vector2d& pixel) const {
  const Eigen::Vector2d step_rad =
      (kTileStepPx * Eigen::Vector2d(tile.column, tile.row) + pixel).cwiseProduct(radians_per_m_ * pixel_m(tile.layer));
  return {origin_.lat_rad + step_rad.y(), wrap_angle(origin_.lon_rad + step_rad.x())};
}

Tile elevation_tile(std::span<const float> elevations_m) {
  Tile tile(tile_bytes(kElevationLayer));
  for (int i = 0; i < kTilePixels; ++i) {
    const double steps = (elevations_m[i] - kLowestElevationM) * kElevationStepsPerM + 0.5;
    const int value = steps >= 1 && steps < 65536 ? static_cast<int>(steps) : 0;
    tile[i] = value >> 8;
    tile[kTilePixels + i] = value & 255;
  }
  return tile;
}

const Tile& TiledMap::tile(const TileId& id) const {
  auto found = kept_.find(id);
  if (found == kept_.end()) {
    const double before_s = thread_cpu_s();
    if (kept_.size() == kMostKeptTiles) {
      kept_.erase(std::ranges::min_element(kept_, {}, [](const auto& entry) { return entry.second.last_use; }));
    }
    found = kept_.emplace(id, Kept{source_->load(id)}).first;
    loading_cpu_s_ = loading_cpu_s_ + thread_cpu_s() - before_s;
  }
  found->second.last_use = ++uses_;
  return found->second.tile;
}

double TiledMap::pixel_m_at(const Geodetic& place) const {
  const auto shows = [&](int layer) {
    std::uint8_t grey = 0;
    draw({.centre = place, .pixel_m = grid_.pixel_m(layer), .width = 1, .height = 1}, 0, {&grey, 1});
    return grey > 0;
  };
  return pixel_m() >= kUnderlayPixelM || shows(0) || !shows(grid_.layers() - 1) ? pixel_m() : kUnderlayPixelM;
}

void TiledMap::draw(const GroundWindow& window, int first_row, std::span<std::uint8_t> rows) const {
  constexpr int kFractionBits = 16;
  constexpr std::int64_t kTileSpan = std::int64_t{kTileStepPx} << kFractionBits;
  constexpr int kTileBits = std::countr_zero(static_cast<std::uint64_t>(kTileSpan));
  std::ranges::fill(rows, 0);
  int layer = 0;
  while (layer + 1 < grid_.layers() && grid_.pixel_m(layer + 1) < 1.2 * window.pixel_m) ++layer;
  const LocalEarth earth(window.centre);
  const auto pixel_at = [&](int column, int row) -> Eigen::Vector2d {
    const Eigen::Vector2d ne = window.offset_ne(Eigen::Vector2i(column, row).cast<double>());
    return grid_.pixel_of(earth.moved({ne.x(), ne.y(), 0}), layer) * (1 << kFractionBits);
  };

  const std::scoped_lock lock(mutex_);
  for (int row = 0; row < std::ssize(rows) / window.width; ++row) {
    const Eigen::Vector2d first = pixel_at(0, first_row + row);
    const Eigen::Vector2d last = pixel_at(window.width, first_row + row);
    if (!(first.norm() + last.norm() < 1e14)) continue;
    using Fixed = Eigen::Matrix<std::int64_t, 2, 1>;
    Fixed at = first.cast<std::int64_t>();
    const Fixed step = ((last - first) / window.width).array().round().cast<std::int64_t>();
    std::uint8_t* out = &rows[row * window.width];
    for (const std::uint8_t* end = out + window.width; out < end;) {
      const TileId id{layer, static_cast<std::int32_t>(at.y() >> kTileBits),
                      static_cast<std::int32_t>(at.x() >> kTileBits)};
      const Tile& pixels = tile(id);
      const std::uint8_t* data = pixels.empty() ? nullptr : pixels.data();
      std::int64_t x = at.x() - id.column * kTileSpan;
      std::int64_t y = at.y() - id.row * kTileSpan;
      for (; out < end && ((x | y) >> kTileBits) == 0; ++out, x += step.x(), y += step.y()) {
        if (data == nullptr) continue;
        const std::uint8_t* p = data + (y >> kFractionBits) * kTileSidePx + (x >> kFractionBits);
        const int a = p[0];
        const int b = p[1];
        const int c = p[kTileSidePx];
        const int d = p[kTileSidePx + 1];
        const auto across = static_cast<int>(x >> 8 & 255);
        const int upper = 256 * a + across * (b - a);
        const int lower = 256 * c + across * (d - c);
        const int grey = (256 * upper + static_cast<int>(y >> 8 & 255) * (lower - upper) + (1 << 15)) >> 16;
        *out = ((a - 1) | (b - 1) | (c - 1) | (d - 1)) < 0 ? 0 : grey;
      }
      at = {x + id.column * kTileSpan, y + id.row * kTileSpan};
    }
  }
}

std::optional<double> TiledMap::elevation_m(const Geodetic& place) const {
  const Eigen::Array2d pixel = grid_.pixel_of(place, kElevationLayer);
  if (!pixel.allFinite()) return std::nullopt;
  const Eigen::Array2i index = (pixel / kTileStepPx).floor().cast<int>();
  const Eigen::Array2d within = (pixel - kTileStepPx * index.cast<double>()).min(kTileStepPx - 1e-6).max(0);
  const std::scoped_lock lock(mutex_);
  const Tile& bytes = tile({kElevationLayer, index.y(), index.x()});
  if (bytes.empty()) return std::nullopt;
  const Eigen::Array2i post = within.cast<int>();
  const Eigen::Array2d share = within - post.cast<double>();
  double steps = 0;
  for (const int j : {0, 1}) {
    for (const int i : {0, 1}) {
      const int at = (post.y() + j) * kTileSidePx + post.x() + i;
      const int value = bytes[at] << 8 | bytes[kTilePixels + at];
      if (value == 0) return std::nullopt;
      steps += value * std::abs(1 - i - share.x()) * std::abs(1 - j - share.y());
    }
  }
  return kLowestElevationM + steps / kElevationStepsPerM;
}

std::optional<MapExtent> TiledMap::extent() const {
  const std::scoped_lock lock(mutex_);
  if (!extent_) extent_.emplace(find_extent());
  return *extent_;
}

// A source that cannot list its tiles is followed outwards from its origin, as far as it has any.
std::optional<MapExtent> TiledMap::find_extent() const {
  constexpr std::size_t kMostUnlisted = 2000;
  const int layer = grid_.layers() - 1;
  std::vector<TileId> ids = source_->coarsest_tiles();
  const bool is_listed = !ids.empty();
  if (!is_listed) ids = {{layer, -1, -1}, {layer, -1, 0}, {layer, 0, -1}, {layer, 0, 0}};
  std::set<TileId> seen(ids.begin(), ids.end());
  Eigen::AlignedBox2d box_px;
  while (!ids.empty()) {
    if (!is_listed && seen.size() > kMostUnlisted) return std::nullopt;
    const TileId id = ids.back();
    ids.pop_back();
    const Tile& pixels = tile(id);
    if (pixels.empty() || std::ranges::max(pixels) == 0) continue;
    const Eigen::Vector2d corner_px = kTileStepPx * Eigen::Vector2d(id.column, id.row);
    for (int i = 0; i < kTilePixels; ++i) {
      if (pixels[i] != 0) box_px.extend(corner_px + Eigen::Vector2i(i % kTileSidePx, i / kTileSidePx).cast<double>());
    }
    for (int i = 0; i < 9 && !is_listed; ++i) {
      const TileId beside{layer, id.row + i / 3 - 1, id.column + i % 3 - 1};
      if (seen.insert(beside).second) ids.push_back(beside);
    }
  }
  if (box_px.isEmpty()) return std::nullopt;
  const Geodetic middle = grid_.place_of({layer, 0, 0}, box_px.center());
  const Geodetic corner = grid_.place_of({layer, 0, 0}, box_px.max());
  return MapExtent{middle, LocalEarth(middle).step_to(corner).head<2>().cwiseAbs()};
}

int TiledMap::damaged_tiles() const {
  const std::scoped_lock lock(mutex_);
  return source_->damaged_tiles();
}

double loading_cpu_s(const Map* map) {
  const auto* tiled = dynamic_cast<const TiledMap*>(map);
  return tiled != nullptr ? tiled->loading_cpu_s() : 0;
}

}  // namespace godwit
