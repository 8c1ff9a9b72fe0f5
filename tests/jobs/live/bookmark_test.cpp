#include "jobs/live/bookmark.hpp"

#include <gtest/gtest.h>

#include "core/geometry/so3.hpp"
#include "support/scratch.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

// It flew north, and has turned to the east for the 20 s of the gap.
struct BookmarkTest : testing::Test {
  [[nodiscard]] double miss_m(const std::optional<Resumption>& resumed) const {
    return resumed ? ground_distance_m(resumed->position, truth) : INFINITY;
  }

  Geodetic start{0.8, 0.2, 500};
  Geodetic truth = LocalEarth(start).moved({100, 400, 0});
  Bookmark mark{.stamp = 300s,
                .flight = {1'800'000'000s, "a boot", 7s},
                .state = {start, 30},
                .velocity_n = {25, 0, 0},
                .offset_n = Eigen::Vector3d(200, 0, 0)};
  AutopilotPlace place{320s, LocalEarth(truth).moved({-200, 0, 0}), {0, 25, 0}};
};

TEST_F(BookmarkTest, TakesOnlyTheMovementFromTheAutopilot) {
  const std::optional<Resumption> resumed = carried_forward(mark, 320s, place, {});
  EXPECT_LT(miss_m(resumed), 0.1);
  EXPECT_GT(resumed.value_or(Resumption{}).radius95_m, 60);
}

TEST_F(BookmarkTest, CoversAnyTurnIfTheAutopilotMayHaveBeenSpoofed) {
  mark.state.is_gnss_false = true;
  const std::optional<Resumption> resumed =
      carried_forward(mark, 320s, place, {.host_boot = "a boot", .boot_on_host = 8s});
  EXPECT_GT(miss_m(resumed), 500);
  EXPECT_LT(miss_m(resumed), resumed.value_or(Resumption{}).radius95_m);
}

TEST_F(BookmarkTest, OfAnotherFlightIsNotUsed) {
  place.position.lat_rad += 0.001;
  EXPECT_FALSE(carried_forward(mark, 320s, place, {1'800'090'000s, "another", 7s}));
  EXPECT_TRUE(carried_forward(mark, 320s, place, {1'800'000'001s}));
  EXPECT_FALSE(is_recent(mark, 20s));
  EXPECT_FALSE(is_recent(mark, 2h));
}

TEST(BookmarkFile, OpensThatOfB91e6c5) {
  const Bookmark mark =
      BookmarkFile(GODWIT_SOURCE_DIR "/tests/compatibility/b91e6c5/stored").read().value_or(Bookmark{});
  EXPECT_EQ(mark.stamp, 130s);
  EXPECT_NEAR(degrees(mark.state.position.lon_rad), 11.01004934, 1e-9);
  EXPECT_EQ(mark.state.radius95_m, 10.39);
  EXPECT_EQ(mark.velocity_n.y(), 25);
  EXPECT_EQ(mark.flight.unix_boot, 1'780'401'600s);
}

TEST_F(BookmarkTest, AFileOfTheUsersIsNeitherReplacedNorRemoved) {
  test::Scratch scratch;
  const std::filesystem::path mine = scratch.write(kBookmarkFile, "page: 12\n");
  BookmarkFile(scratch.path()).write(mark);
  BookmarkFile(scratch.path()).remove();
  EXPECT_EQ(test::file_text(mine), "page: 12\n");
  EXPECT_TRUE(BookmarkFile(scratch.path()).refusal().starts_with(mine.string()));
}

}  // namespace
}  // namespace godwit
