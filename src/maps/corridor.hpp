#pragma once

#include <cstdint>
#include <set>

#include "maps/tiled_map.hpp"

namespace godwit {

struct Station {
  Geodetic place;
  double distance_m = 0;  // along the route
};

/// Places at even steps along the straight legs of a route, with both its ends.
[[nodiscard]] std::vector<Station> stations_along(std::span<const Geodetic> route, double step_m);

/// The tiles of every layer that lie within `half_width_m` of the route.
[[nodiscard]] std::set<TileId> corridor_tiles(const MapGrid& grid, std::span<const Geodetic> route,
                                              double half_width_m);

enum class Detail : std::uint8_t { kNoMap, kTooLittle, kEnough };

/// Whether a view `footprint_m` wide could be matched here. The map stands in for the frame, with noise and clutter
/// added, so this is the best case: it cannot know what has changed since the map was made.
[[nodiscard]] Detail detail_at(const Map& map, const Geodetic& place, double footprint_m);

}  // namespace godwit
