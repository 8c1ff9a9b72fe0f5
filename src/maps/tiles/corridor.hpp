#pragma once

#include <set>

#include "maps/tiles/tiled_map.hpp"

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

}  // namespace godwit
