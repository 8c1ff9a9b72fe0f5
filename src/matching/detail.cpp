#include "matching/detail.hpp"

#include <algorithm>
#include <random>

#include "matching/edge_search.hpp"
#include "matching/search/ground_view.hpp"

namespace godwit {

std::string_view to_string(Detail detail) {
  return detail == Detail::kEnough ? "enough" : detail == Detail::kTooLittle ? "too little" : "no map";
}

Detail detail_at(const Map& map, const Geodetic& place, double footprint_m) {
  constexpr int kReachPx = 48;
  constexpr int kNoiseGrey = 10;  // either way
  const int width = GroundView::side_px(footprint_m / map.pixel_m());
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
