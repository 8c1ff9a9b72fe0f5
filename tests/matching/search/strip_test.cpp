#include <gtest/gtest.h>

#include "support/ground_shot.hpp"
#include "support/strip_flight.hpp"

namespace godwit::test {
namespace {

TEST(Strip, IsPlacedToAFractionOfAPixelThroughATurnAndFromAfar) {
  std::mt19937 dice(1001);
  const auto map = made_up_map(patchwork);
  StripFlight flight{.start = kMapOrigin, .bearing_rad = 0.7, .bend_rad = 1.5, .astray_ne = {70, -45}};
  EXPECT_LT(flight.miss_m(*map, *map, {.near_m = 100}, dice).value_or(NAN), 1.5);
  flight.astray_ne = {-500, 600};
  flight.heading_error_rad = 0.04;
  EXPECT_FALSE(flight.miss_m(*map, *map, {.near_m = 100}, dice));
  EXPECT_LT(flight.miss_m(*map, *map, {.spread = Spread{{700, 700}, 0.06}}, dice).value_or(NAN), 6);
}

TEST(Strip, GivesNoFixOnRowsOrFromOneLandmark) {
  std::mt19937 dice(1001);
  const auto rows = [](const Eigen::Vector2d& ne) { return crop_rows(ne / 4); };
  const auto hamlet = [](const Eigen::Vector2d& ne) {
    return (ne - Eigen::Vector2d(480, 0)).norm() < 60 ? patchwork(3 * ne) : 128;
  };
  for (const MadeUpTiles::Field& grey : std::array<MadeUpTiles::Field, 2>{rows, hamlet}) {
    const auto map = made_up_map(grey);
    EXPECT_FALSE(StripFlight{.start = kMapOrigin}.miss_m(*map, *map, {.near_m = 100}, dice));
  }
}

}  // namespace
}  // namespace godwit::test
