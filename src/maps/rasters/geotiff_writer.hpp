#pragma once

#include <set>

#include "files/whole_file.hpp"
#include "maps/tiles/tiled_map.hpp"

namespace godwit {

/// Writes those of the tiles that are of the finest layer, as a grey GeoTIFF in WGS84 whose holes are no-data.
/// There must be one.
void write_geotiff(WholeFile& out, TileSource& source, const std::set<TileId>& tiles);

}  // namespace godwit
