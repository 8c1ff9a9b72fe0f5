#include "matching/detail.hpp"

#include <algorithm>
#include <random>

#include "matching/edge_search.hpp"
#include "matching/search/strip.hpp"

namespace godwit {

std::string_view to_string(Detail detail) {
  return detail == Detail::kEnough ? "enough" : detail == Detail::kTooLittle ? "too little" : "no map";
}

Detail detail_at(const Map& map, const Geodetic& place, const Eigen::Vector2d& way_ne, double footprint_m) {
  constexpr int kReachPx = 48;
  constexpr int kNoiseGrey = 10;  // either way
  const double map_pixel_m = map.pixel_m_at(place);
  const int width = GroundView::side_px(footprint_m / map_pixel_m);
  const int side_px = width > 0 ? width : std::max(static_cast<int>(footprint_m / map_pixel_m), 4);
  GroundWindow window{.centre = place,
                      .pixel_m = width > 0 ? footprint_m / width : map_pixel_m,
                      .width = side_px,
                      .height = side_px * 3 / 4};
  GroundImage view = map.image_of(window);
  if (std::ranges::count(view, 0) > 2 * std::ssize(view) / 3) return Detail::kNoMap;
  if (width == 0) {
    const double pixel_m = StripOptions{}.pixel_share * map_pixel_m;
    window = {place, way_ne, pixel_m, GroundView::kLongestSidePx,
              std::max(2 * static_cast<int>(footprint_m / pixel_m / 2), 2)};
    window = window.around(-window.longer_side_m() / 2 * way_ne, 0);
    view = map.image_of(window);
  }

  std::minstd_rand noise;  // unseeded, so that the same map gets the same verdict
  for (std::uint8_t& grey : view) {
    if (grey > 0) grey = std::clamp(grey + static_cast<int>(noise() % (2 * kNoiseGrey + 1)) - kNoiseGrey, 1, 255);
  }
  const GroundWindow wider = window.around({0, 0}, kReachPx);
  EdgeField view_edges;
  EdgeField map_edges;
  const auto find = [&](const GroundImage& image, int image_width, EdgeField& field) {
    if (width == 0) return field.find_edges(image, image_width, EdgeField::Kind::kEdgesAndSpots);
    EdgeField fine;
    fine.find_edges(image, image_width);
    field.pool(fine);
  };
  find(view, window.width, view_edges);
  view_edges.remove_mean();
  find(map.image_of(wider), wider.width, map_edges);
  // A real frame matches about half as well as the map matches itself.
  const Peak peak = find_peak(view_edges, map_edges, width == 0 ? kReachPx / 3 : kReachPx / 2);
  const bool is_clear = Peak{peak.shift_px, peak.sigmas / 2, peak.rival_share * 1.2}.is_clear();
  return is_clear && peak.shift_px.isZero() && peak.correlation > 0.3 ? Detail::kEnough : Detail::kTooLittle;
}

}  // namespace godwit
