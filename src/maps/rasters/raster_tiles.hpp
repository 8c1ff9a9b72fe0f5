#pragma once

#include <filesystem>

#include "maps/rasters/free_data.hpp"
#include "maps/tiles/tiled_map.hpp"

namespace godwit {

/// Reads an orthophoto of any size, a tile at a time, at its own resolution or `least_pixel_m` if that is coarser.
/// Black, transparent and no-data pixels are holes. `dem` may be empty. Throws InputError.
[[nodiscard]] std::unique_ptr<TileSource> orthophoto_tiles(const std::filesystem::path& orthophoto,
                                                           const std::filesystem::path& dem, double least_pixel_m = 0);

/// The same over the free data, which fills what the two lack. Either may be empty.
[[nodiscard]] std::unique_ptr<TileSource> tiles_over(const FreeData& data, const std::filesystem::path& orthophoto,
                                                     const std::filesystem::path& dem, const Geodetic& middle,
                                                     double least_pixel_m);

/// False for any raster.
[[nodiscard]] bool is_godwit_map(const std::filesystem::path& file);

/// An orthophoto, or a file that `godwit map` wrote, told apart by content.
[[nodiscard]] std::shared_ptr<const TiledMap> open_any_map(const std::filesystem::path& file,
                                                           const std::filesystem::path& dem);

}  // namespace godwit
