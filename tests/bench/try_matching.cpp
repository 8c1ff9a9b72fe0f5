// try_matching reads pairs of a frame and a map from standard input, and prints for each where the frame's middle lies
// on the map, in its pixels, or "none". try_matching MAP HEIGHT_M times a cold search of a map file instead.
#include <fmt/format.h>

#include <cstdio>
#include <string>

#include "files/cpu_time.hpp"
#include "godwit/map.hpp"
#include "matching/search/ground_search.hpp"
#include "matching/trail/mosaic.hpp"

namespace godwit::bench {
namespace {

constexpr Lens kTrialLens{512, 384, 350, 350, 255.5, 191.5};
constexpr int kTrialMapPx = 640;

/// The frame has north up, and two of its pixels make one of the view.
void take_level_view(const GroundImage& frame, const Geodetic& place, double height_m, GroundView& view) {
  const CameraModel camera(kTrialLens);
  Pyramid pyramid(kTrialLens);
  pyramid.build({frame.data(), kTrialLens.width_px, kTrialLens.height_px, kTrialLens.width_px});
  const Viewpoint viewpoint{
      .camera = camera,
      .T_e_c = {ned_axes(place) * so3_exp({0, 0, kPi / 2}), to_ecef({place.lat_rad, place.lon_rad, height_m})},
      .height_m = height_m};
  view.take(pyramid, viewpoint, GroundView::footprint(viewpoint).value(), nullptr, nullptr);
}

/// As the first wide search of a cold start, with the heading and the height in that much doubt.
std::optional<MapFix> search_widely(const GroundView& view, const Map& map, const Spread& spread, double& slowest_s) {
  GroundSearch search;
  search.begin(view, map, {.guess = view.centred_at(view.window().centre), .spread = spread});
  while (search.is_busy()) {
    const double before_s = thread_cpu_s();
    search.step();
    slowest_s = std::max(slowest_s, thread_cpu_s() - before_s);
  }
  return search.fix();
}

void place_pairs() {
  const Geodetic middle{0.8, 0.2};
  GroundImage frame(kTrialLens.width_px * kTrialLens.height_px);
  GroundView view;
  for (GroundImage image(kTrialMapPx * kTrialMapPx);; image.resize(kTrialMapPx * kTrialMapPx)) {
    if (std::fread(frame.data(), frame.size(), 1, stdin) + std::fread(image.data(), image.size(), 1, stdin) < 2) return;
    const GroundWindow window{.centre = middle, .pixel_m = 2, .width = kTrialMapPx, .height = kTrialMapPx};
    add_halved_sizes(image, kTrialMapPx);
    Mosaic map;
    map.add({window, image.data()});
    take_level_view(frame, middle, kTrialLens.fx_px, view);
    double slowest_s = 0;
    if (const auto fix = search_widely(view, map, {Eigen::Vector2d::Constant(400), 0.1, 0.1}, slowest_s)) {
      const Eigen::Vector2d pixel =
          window.middle_px() + window.step_px(LocalEarth(middle).step_to(fix->found.nadir).head<2>());
      fmt::print("{} {}\n", pixel.x(), pixel.y());
    } else {
      fmt::print("none\n");
    }
    std::fflush(stdout);
  }
}

void time_cold_search(const Map& map, double height_m) {
  const MapExtent extent = map.extent().value();
  const Geodetic place = LocalEarth(extent.middle).moved({0.3 * extent.reach_ne.x(), -0.6 * extent.reach_ne.y(), 0});
  GroundView view;
  take_level_view(map.image_of({.centre = place,
                                .pixel_m = height_m / kTrialLens.fx_px,
                                .width = kTrialLens.width_px,
                                .height = kTrialLens.height_px}),
                  extent.middle, height_m, view);
  double slowest_s = 0;
  const double before_s = thread_cpu_s();
  const std::optional<MapFix> fix = search_widely(view, map, {extent.reach_ne, 0.25, 0.34}, slowest_s);
  fmt::print("{{\"km2\":{},\"cpu_s\":{},\"slowest_step_ms\":{},\"miss_m\":{}}}\n", 4e-6 * extent.reach_ne.prod(),
             thread_cpu_s() - before_s, 1e3 * slowest_s, fix ? ground_distance_m(fix->found.nadir, place) : -1);
}

}  // namespace
}  // namespace godwit::bench

int main(int argc, char** argv) try {
  if (argc > 2) {
    godwit::bench::time_cold_search(*godwit::open_map_file(argv[1]), std::stod(argv[2]));
  } else {
    godwit::bench::place_pairs();
  }
} catch (const std::exception& fault) {
  std::fputs(fault.what(), stderr);
  return 1;
}
