#pragma once

#include <set>

#include "maps/tiles/tiled_map.hpp"
#include "matching/trail/mosaic.hpp"

namespace godwit {

/// Cuts a mosaic, which must outlast it and have a picture, into tiles.
class MosaicTiles final : public TileSource {
 public:
  explicit MosaicTiles(const Mosaic& mosaic, double least_pixel_m = 0);

  [[nodiscard]] const MapGrid& grid() const override { return grid_; }
  [[nodiscard]] Tile load(const TileId& id) override;
  /// Those that may have imagery, of every layer.
  [[nodiscard]] std::set<TileId> tiles() const;

 private:
  const Mosaic& mosaic_;
  MapGrid grid_;
  PictureBlender blender_;
};

}  // namespace godwit
