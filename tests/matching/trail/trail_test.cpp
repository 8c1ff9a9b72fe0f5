#include "matching/trail/trail.hpp"

#include <gtest/gtest.h>

#include "maps/tiles/map_file.hpp"
#include "matching/trail/mosaic.hpp"
#include "support/ground_shot.hpp"
#include "support/scratch.hpp"

namespace godwit::test {
namespace {

std::vector<int> kept_seconds(const Trail& trail) {
  std::vector<int> seconds;
  for (const Trail::Piece& piece : trail.pieces()) {
    if (piece.is_kept) seconds.push_back(static_cast<int>(to_seconds(piece.time)));
  }
  std::ranges::sort(seconds);
  return seconds;
}

TEST(Trail, WhenFullItKeepsHomeAndTheNewestAndReusesWhatWasWithdrawn) {
  constexpr int kBytes = GroundPicture::bytes_for(16, 16);
  const GroundImage pixels(kBytes, 9);
  Trail trail(16 * kBytes + 5, kBytes);
  const auto lay = [&](int km) {
    trail.lay({{.centre = place_at(1000.0 * km, 0), .width = 16, .height = 16}, pixels.data()},
              std::chrono::seconds(km));
  };
  for (int km = 0; km < 40; ++km) lay(km);
  EXPECT_EQ(kept_seconds(trail), (std::vector{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 37, 38, 39}));
  trail.withdraw(std::chrono::seconds(3));
  lay(50);
  EXPECT_EQ(kept_seconds(trail), (std::vector{0, 1, 2, 50}));
  EXPECT_FALSE(trail.has_room_for({.width = 32, .height = 16}));
}

void add_two_views(Mosaic& mosaic) {
  for (const double north_m : {-100, 100})
    mosaic.add(Shot(patchwork, {}, 40, {to_rotation({0.05, 0, 1.2}), {north_m, 0, -600}}).view().picture());
}

TEST(Mosaic, IsFoundFromAnotherHeadingAtHalfAndTwiceTheHeightInOtherLight) {
  Mosaic mosaic;
  add_two_views(mosaic);
  const auto dusk = [](const Eigen::Vector2d& ne) { return 10 + square(patchwork(ne)) / 500; };
  const GroundSearchOptions small_blocks{.matcher{.block_share = 0.125, .fewest_blocks = 6}};
  for (const double height_m : {300, 1200}) {
    const Shot again(dusk, {}, 40, {to_rotation({0, 0.05, -2.4}), {20, 30, -height_m}});
    EXPECT_LT(again.error_m(find_view(again.view({{40, -30, 0}}), mosaic, {}, small_blocks)), 1) << height_m;
  }
}

TEST(Mosaic, SavedAsAMapItShowsTheGroundWhereItIs) {
  const Scratch scratch;
  const std::filesystem::path& folder = scratch.path();
  auto mosaic = std::make_shared<Mosaic>();
  EXPECT_FALSE(save_trail(mosaic, folder / "trail.map"));
  EXPECT_FALSE(exists(folder / "trail.map"));
  add_two_views(*mosaic);
  ASSERT_TRUE(save_trail(mosaic, folder / "trail.map"));
  const std::shared_ptr<const Map> map = open_map_file(folder / "trail.map");
  const Shot again(patchwork);
  EXPECT_LT(again.error_m(find_view(again.view({{40, -30, 0}}), *map)), 0.5);
  const MapExtent extent = map->extent().value();
  EXPECT_LT(ground_distance_m(extent.middle, kMapOrigin), 60);
  EXPECT_NEAR(extent.reach_ne.x(), 370, 60);
  EXPECT_THROW(save_trail(map, folder / "again.map"), std::invalid_argument);
}

TEST(MapExtent, IsFoundWithNoListOfTiles) {
  const auto island = [](const Eigen::Vector2d& ne) {
    return std::abs(ne.x() - 300) < 900 && std::abs(ne.y()) < 2500 ? 99 : 0;
  };
  const MapExtent extent = made_up_map(island)->extent().value();
  EXPECT_LT(ground_distance_m(extent.middle, place_at(300, 0)), 20);
  EXPECT_LT((extent.reach_ne - Eigen::Vector2d(900, 2500)).norm(), 30);
  EXPECT_FALSE(made_up_map({})->extent());
}

}  // namespace
}  // namespace godwit::test
