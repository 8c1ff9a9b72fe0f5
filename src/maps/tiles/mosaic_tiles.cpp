#include "maps/tiles/mosaic_tiles.hpp"

#include <algorithm>
#include <stdexcept>

#include "files/outputs.hpp"
#include "maps/tiles/corridor.hpp"
#include "maps/tiles/map_file.hpp"

namespace godwit {

MosaicTiles::MosaicTiles(const Mosaic& mosaic, double least_pixel_m)
    : mosaic_(mosaic), grid_(mosaic.extent().value().middle, std::max(mosaic.pixel_m(), least_pixel_m)) {}

Tile MosaicTiles::load(const TileId& id) {
  if (id.layer == kElevationLayer) return {};
  constexpr double kMiddlePx = kTileStepPx / 2.0;
  const LocalEarth earth(grid_.place_of(id, {kMiddlePx, kMiddlePx}));
  const Eigen::Vector3d corner_n = earth.step_to(grid_.place_of(id, {kTileStepPx, kTileStepPx}));
  std::vector<GroundPicture> near;
  std::ranges::copy_if(mosaic_.pictures(), std::back_inserter(near), [&](const GroundPicture& picture) {
    return earth.step_to(picture.window.centre).head<2>().norm() < corner_n.norm() + picture.window.diagonal_m() / 2;
  });
  // Away from the origin a tile's pixels are not square, so each row is a window of its own.
  Tile tile(kTilePixels);
  for (int row = 0; row < kTileSidePx; ++row) {
    const GroundWindow line{.centre = grid_.place_of(id, {kMiddlePx, row}),
                            .pixel_m = corner_n.y() / kMiddlePx,
                            .width = kTileSidePx,
                            .height = 1};
    blender_.draw(near, line, 0, std::span(tile).subspan(row * kTileSidePx, kTileSidePx));
  }
  return std::ranges::max(tile) > 0 ? tile : Tile{};
}

std::set<TileId> MosaicTiles::tiles() const {
  std::set<TileId> all;
  for (const GroundPicture& picture : mosaic_.pictures())
    all.merge(Coverage({&picture.window.centre, 1}, false, picture.window.diagonal_m()).tiles(grid_));
  return all;
}

bool save_trail(const std::shared_ptr<const Map>& trail, const std::filesystem::path& path) {
  const auto* mosaic = dynamic_cast<const Mosaic*>(trail.get());
  if (trail && mosaic == nullptr) throw std::invalid_argument("save_trail takes only what Navigator::trail gives");
  if (mosaic == nullptr || mosaic->pictures().empty()) return false;
  MosaicTiles source(*mosaic);
  Outputs outputs = Outputs::of_file(path);
  if (write_map_file(outputs.open(path.filename()), source, source.tiles(), [](double) {}) == 0) return false;
  outputs.commit();
  return true;
}

}  // namespace godwit
