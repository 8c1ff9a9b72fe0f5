#include "maps/tiles/corridor.hpp"

#include <algorithm>
#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit {

std::vector<Station> stations_along(std::span<const Geodetic> route, double step_m) {
  std::vector<Station> stations{{route.front()}};
  double flown_m = 0;
  for (std::size_t i = 1; i < route.size(); ++i) {
    const Geodetic& from = route[i - 1];
    const double leg_m = ground_distance_m(from, route[i]);
    while (stations.back().distance_m + step_m < flown_m + leg_m) {
      const double distance_m = stations.back().distance_m + step_m;
      const double share = (distance_m - flown_m) / leg_m;
      const Geodetic place = to_geodetic((1 - share) * to_ecef(from) + share * to_ecef(route[i]));
      stations.push_back({{place.lat_rad, place.lon_rad}, distance_m});
    }
    flown_m += leg_m;
  }
  if (flown_m > 0) stations.push_back({route.back(), flown_m});
  return stations;
}

std::set<TileId> corridor_tiles(const MapGrid& grid, std::span<const Geodetic> route, double half_width_m) {
  std::set<TileId> tiles;
  for (const Station& station : stations_along(route, half_width_m / 4)) {
    const Geodetic corner = LocalEarth(station.place).moved({-half_width_m, half_width_m, 0});
    for (int layer = kElevationLayer; layer < grid.layers(); ++layer) {
      const Eigen::Array2d middle = grid.pixel_of(station.place, layer) / kTileStepPx;
      const Eigen::Array2d reach = (grid.pixel_of(corner, layer).array() / kTileStepPx - middle).abs();
      const Eigen::Array2i low = (middle - reach).floor().cast<int>();
      const Eigen::Array2i high = (middle + reach).floor().cast<int>();
      for (int row = low.y(); row <= high.y(); ++row) {
        for (int column = low.x(); column <= high.x(); ++column) {
          const Eigen::Array2d gap = ((Eigen::Array2d(column, row) + 0.5 - middle).abs() - 0.5).max(0);
          if ((gap / reach).square().sum() <= 1) tiles.insert({layer, row, column});
        }
      }
    }
  }
  return tiles;
}

}  // namespace godwit
