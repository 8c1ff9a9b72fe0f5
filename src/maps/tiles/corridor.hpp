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

/// The ground within a distance of any of some places.
struct Coverage {
  /// Of a route's corridor, and of all that it encloses if it `is_outline`.
  Coverage(std::span<const Geodetic> route, bool is_outline, double width_m);

  /// Of every layer.
  [[nodiscard]] std::set<TileId> tiles(const MapGrid& grid) const;

  std::vector<Geodetic> places;
  double half_width_m;
  double area_m2 = 0;  // roughly
};

}  // namespace godwit
