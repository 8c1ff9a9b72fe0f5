#include "maps/corridor.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "geometry/so3.hpp"
#include "vision/map_matcher.hpp"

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

Detail detail_at(const Map& map, const Geodetic& place, double footprint_m) {
  constexpr int kReachPx = 48;
  constexpr int kNoiseGrey = 10;  // either way
  const int width = MapMatcher::view_side_px(footprint_m / map.pixel_m());
  const GroundWindow window{.centre = place,
                            .pixel_m = footprint_m / std::max(width, 64),
                            .width = std::max(width, 64),
                            .height = std::max(width, 64) * 3 / 4};
  GroundImage view = map.image_of(window);
  if (std::ranges::count(view, 0) > 2 * std::ssize(view) / 3) return Detail::kNoMap;
  if (width == 0) return Detail::kTooLittle;
  std::minstd_rand noise;  // unseeded, so that the same map gets the same verdict
  for (std::uint8_t& grey : view) {
    if (grey > 0) grey = std::clamp(grey + static_cast<int>(noise() % (2 * kNoiseGrey + 1)) - kNoiseGrey, 1, 255);
  }
  const GroundWindow wider = window.around({0, 0}, kReachPx);
  EdgeField fine;
  EdgeField view_edges;
  EdgeField map_edges;
  fine.find_edges(view, window.width);
  view_edges.pool(fine);
  view_edges.remove_mean();
  fine.find_edges(map.image_of(wider), wider.width);
  map_edges.pool(fine);
  // A real frame matches about half as well as the map matches itself.
  const Peak peak = find_peak(view_edges, map_edges, kReachPx / 2);
  const bool is_clear = Peak{peak.shift_px, peak.sigmas / 2, peak.rival_share * 1.2}.is_clear();
  return is_clear && peak.shift_px.isZero() && peak.correlation > 0.3 ? Detail::kEnough : Detail::kTooLittle;
}

}  // namespace godwit
