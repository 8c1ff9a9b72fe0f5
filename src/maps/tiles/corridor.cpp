#include "maps/tiles/corridor.hpp"

#include <Eigen/Geometry>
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

Coverage::Coverage(std::span<const Geodetic> route, bool is_outline, double width_m) : half_width_m(width_m / 2) {
  const std::vector<Station> stations = stations_along(route, half_width_m / 4);
  for (const Station& station : stations) places.push_back(station.place);
  area_m2 = (stations.back().distance_m + width_m) * width_m;
  if (!is_outline) return;

  const MapGrid grid(route.front(), half_width_m);
  std::vector<Eigen::Vector2d> corners;
  Eigen::AlignedBox2d box;
  for (const Geodetic& place : route) box.extend(corners.emplace_back(grid.pixel_of(place, 0)));
  for (auto row = static_cast<int>(box.min().y()); row < box.max().y(); ++row) {
    std::vector<double> crossings;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Eigen::Vector2d& from = corners[i];
      const Eigen::Vector2d& to = corners[(i + 1) % corners.size()];
      if ((from.y() <= row) != (to.y() <= row))
        crossings.push_back(std::lerp(from.x(), to.x(), (row - from.y()) / (to.y() - from.y())));
    }
    std::ranges::sort(crossings);
    for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) {
      for (auto column = static_cast<int>(std::ceil(crossings[i])); column < crossings[i + 1]; ++column) {
        places.push_back(grid.place_of({}, Eigen::Vector2i(column, row).cast<double>()));
        area_m2 += square(half_width_m);
      }
    }
  }
}

std::set<TileId> Coverage::tiles(const MapGrid& grid) const {
  std::set<TileId> tiles;
  for (const Geodetic& place : places) {
    const Geodetic corner = LocalEarth(place).moved({-half_width_m, half_width_m, 0});
    for (int layer = kElevationLayer; layer < grid.layers(); ++layer) {
      const Eigen::Array2d middle = grid.pixel_of(place, layer) / kTileStepPx;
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
