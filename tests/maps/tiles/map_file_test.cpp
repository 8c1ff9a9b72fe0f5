#include "maps/tiles/map_file.hpp"

#include <gmock/gmock.h>

#include "maps/tiles/corridor.hpp"
#include "support/made_up_tiles.hpp"
#include "support/scratch.hpp"

namespace godwit::test {
namespace {

using testing::HasSubstr;

double ramp(const Eigen::Vector2d& ne) { return 128 + 0.4 * ne.x() - 0.3 * ne.y(); }
double hill_m(const Eigen::Vector2d& ne) { return 300 + 0.1 * ne.x() + 0.05 * ne.y(); }

std::filesystem::path written_map(const Scratch& scratch) {
  MadeUpTiles tiles(patchwork, hill_m);
  const std::array route{place_at(0, 0), place_at(1000, 0)};
  WholeFile file(scratch.path() / "a.map");
  write_map_file(file, tiles, Coverage(route, false, 400).tiles(tiles.grid()), [](double) {});
  file.commit();
  return scratch.path() / "a.map";
}

TEST(TiledMap, DrawsATurnedWindowAcrossTilesAndTheDateLineAtAnyScale) {
  const auto map = made_up_map(ramp);
  for (const double pixel_m : {0.7, 2.0, 9.0}) {
    const GroundWindow window{place_at(10, -20), {0.6, -0.8}, pixel_m, 40, 24};
    const GroundImage image = map->image_of(window);
    for (int i = 0; i < std::ssize(image); ++i) {
      const Eigen::Vector2d ne =
          Eigen::Vector2d(10, -20) + window.offset_ne(Eigen::Vector2i(i % 40, i / 40).cast<double>());
      ASSERT_NEAR(image[i], ramp(ne), 1.01) << pixel_m << " " << i;
    }
  }
}

TEST(MapFile, HoldsItsCorridorExactlyAndNothingFarFromIt) {
  const Scratch scratch;
  const auto map = open_map_file(written_map(scratch));
  for (const double pixel_m : {2.0, 8.0}) {
    const GroundWindow inside{.centre = place_at(700, 40), .pixel_m = pixel_m, .width = 32, .height = 32};
    EXPECT_EQ(map->image_of(inside), made_up_map(patchwork)->image_of(inside));
  }
  EXPECT_THAT(map->image_of({.centre = place_at(500, 700), .pixel_m = 2, .width = 8, .height = 8}), testing::Each(0));
  EXPECT_NEAR(map->elevation_m(place_at(613, -57)).value(), hill_m({613, -57}), 0.15);
  EXPECT_FALSE(map->elevation_m(place_at(9000, 0)));
}

TEST(MapFile, RefusesWhatItCannotReadAndTakesADamagedTileForAHole) {
  Scratch scratch;
  const std::string good = file_text(written_map(scratch));
  const auto refusal_of = [&](const std::string& bytes) {
    return refusal([&] { return open_map_file(scratch.write("b.map", bytes)); });
  };
  EXPECT_THAT(refusal_of(""), HasSubstr("b.map: is not a Godwit map"));
  EXPECT_THAT(refusal_of(good.substr(0, good.size() - 5)), HasSubstr("is cut off"));
  EXPECT_THAT(refusal_of(std::string(good).replace(8, 1, "\2")), HasSubstr("upgrade Godwit"));

  const GroundWindow window{.centre = place_at(500, 0), .pixel_m = 2, .width = 200, .height = 600};
  const GroundImage whole = open_map_file(scratch.path() / "a.map")->image_of(window);
  std::string bad = good;
  for (std::size_t i = 100; i < bad.size() / 2; i += 997) bad[i] ^= 4;
  const TiledMap map(map_file_tiles(scratch.write("c.map", bad)));
  const GroundImage holed = map.image_of(window);
  EXPECT_GT(map.damaged_tiles(), 0);
  for (std::size_t i = 0; i < whole.size(); ++i) ASSERT_TRUE(holed[i] == whole[i] || holed[i] == 0);
}

}  // namespace
}  // namespace godwit::test
