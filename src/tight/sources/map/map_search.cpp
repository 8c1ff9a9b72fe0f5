#include "tight/sources/map/map_search.hpp"

#include <algorithm>

namespace godwit::tight {
namespace {

/// Offsets on a square spiral, from (0, 0) outwards.
Eigen::Vector2d spiral(int index) {
  Eigen::Vector2i at = Eigen::Vector2i::Zero();
  Eigen::Vector2i way(1, 0);
  for (int leg = 2; index > 0; ++leg) {
    const int steps = std::min(leg / 2, index);
    at += steps * way;
    index -= steps;
    way = {-way.y(), way.x()};
  }
  return at.cast<double>();
}

}  // namespace

SearchArea search_area(double sigma_m, int misses, double longest_reach_m, const MapSearchOptions& options) {
  const double near_m = options.reach_sigmas * sigma_m;
  const int lost_tries = misses - options.misses_before_lost;
  if (lost_tries < 0 || lost_tries % 2 != 0) return {.reach_m = near_m};
  const double reach_m = std::max(near_m, options.lost_reach_m);
  const double sector_m = options.sector_share * longest_reach_m;
  const int across = 1 + 2 * static_cast<int>(std::min(reach_m / sector_m + 0.5, options.most_sectors));
  return {sector_m * spiral(lost_tries / 2 % (across * across)), reach_m};
}

}  // namespace godwit::tight
