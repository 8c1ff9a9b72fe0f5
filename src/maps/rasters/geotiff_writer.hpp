#pragma once

#include <filesystem>
#include <set>

#include "maps/tiles/tiled_map.hpp"

namespace godwit {

/// Writes those of the tiles that are of the finest layer, as a grey GeoTIFF in WGS84 whose holes are no-data.
/// There must be one.
void write_geotiff(const std::filesystem::path& path, TileSource& source, const std::set<TileId>& tiles);

}  // namespace godwit
