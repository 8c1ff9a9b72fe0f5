#include <gtest/gtest.h>

#include "matching/detail.hpp"
#include "matching/locate.hpp"
#include "support/ground_shot.hpp"

namespace godwit::test {
namespace {

TEST(Detail, TellsGroundThatCanBeMatchedFromGroundThatCannot) {
  const auto detail = [](MadeUpTiles::Field grey) {
    return detail_at(*made_up_map(std::move(grey)), kMapOrigin, {1, 0}, 600);
  };
  EXPECT_EQ(detail(patchwork), Detail::kEnough);
  EXPECT_EQ(detail(crop_rows), Detail::kTooLittle);
  EXPECT_EQ(detail([](const Eigen::Vector2d& ne) { return 100 + patchwork(ne) / 100; }), Detail::kTooLittle);
  EXPECT_EQ(detail({}), Detail::kNoMap);
}

TEST(Locate, FindsATiltedPhotographWithNoHeadingOrNothing) {
  const Shot shot(patchwork);
  const Placement at =
      locate_photo(shot.image(), kMapLens, *made_up_map(other_season), {place_at(-50, 60), 100, 520}).value();
  EXPECT_LT((LocalEarth(kMapOrigin).step_to(at.camera) - shot.T_w_c.t).norm(), 10);
  EXPECT_LT(so3_log(at.T_w_c.R.transpose() * shot.T_w_c.R).norm(), 0.02);
  EXPECT_FALSE(locate_photo(shot.image(), kMapLens, *made_up_map(other_season), {place_at(3000, 0), 100, 600}));
}

}  // namespace
}  // namespace godwit::test
