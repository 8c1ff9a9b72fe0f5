#pragma once

#include <functional>
#include <set>

#include "files/whole_file.hpp"
#include "godwit/map.hpp"
#include "maps/tiles/tiled_map.hpp"

// The file that an aircraft carries. docs/formats.md gives its layout.
namespace godwit {

inline constexpr std::uint32_t kMapFileVersion = 1;

/// By its first bytes.
[[nodiscard]] bool is_map_file(const std::filesystem::path& path);
/// Throws InputError.
[[nodiscard]] std::unique_ptr<TileSource> map_file_tiles(const std::filesystem::path& path);

/// Writes those of the tiles that are not all hole, and returns how many were of imagery. With none of those it is
/// no map, and must not be committed.
std::size_t write_map_file(WholeFile& file, TileSource& source, const std::set<TileId>& tiles,
                           const std::function<void(double)>& show_progress);

}  // namespace godwit
