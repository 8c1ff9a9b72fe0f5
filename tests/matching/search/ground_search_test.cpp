#include <gtest/gtest.h>

#include "support/ground_shot.hpp"

namespace godwit::test {
namespace {

// 150 m off, and 45 m too high as the geoid might have it.
const Misplacement kAstray{{120, -90, -45}};
const Spread kAround{{200, 200}};

TEST(GroundSearch, FindsHillyGroundInAnotherSeasonAndThroughHoles) {
  const Shot shot(patchwork, dunes_m);
  EXPECT_LT(shot.error_m(find_view(shot.view(kAstray), *made_up_map(other_season), kAround)), 1);
  const auto holed = [](const Eigen::Vector2d& ne) { return std::sin(ne.y() / 40) > 0.5 ? 0 : other_season(ne); };
  EXPECT_LT(shot.error_m(find_view(shot.view(kAstray), *made_up_map(holed), kAround)), 1.5);
  EXPECT_FALSE(find_view(shot.view(kAstray), *made_up_map(other_season)));
}

TEST(GroundSearch, TakesTheSteepHalfOfAnObliquePicture) {
  for (const EulerAngles& angles : {EulerAngles{0.8, 0, 2.1}, EulerAngles{0, -0.85, 0.4}}) {
    const Shot shot(patchwork, {}, 40, {to_rotation(angles), {30, -40, -500}});
    EXPECT_LT(shot.error_m(find_view(shot.view({{120, -90, 0}}), *made_up_map(other_season), kAround)), 1.5);
  }
}

TEST(GroundSearch, TakesElevationsAboveAnyDatumButOnlyIfTheyFitWhatVisionSees) {
  const Shot shot(patchwork, dunes_m, 120);
  const auto above_the_sea = [](const Eigen::Vector2d& ne) { return dunes_m(ne) - 47; };
  // The elevations are laid where the estimate is, so here they are 150 m out, and fit worse than none.
  const auto map = made_up_map(patchwork, above_the_sea);
  const GroundView without = shot.view(kAstray, map.get());
  EXPECT_FALSE(without.uses_elevations());
  EXPECT_LT(shot.error_m(find_view(without, *map, kAround)), 2.5);
  const auto moved =
      made_up_map(patchwork, [&](const Eigen::Vector2d& ne) { return above_the_sea(ne - Eigen::Vector2d(120, -90)); });
  const GroundView with = shot.view(kAstray, moved.get());
  EXPECT_TRUE(with.uses_elevations());
  EXPECT_LT(shot.error_m(find_view(with, *moved, kAround)), 0.7);
}

TEST(GroundSearch, MeasuresTheHeadingAndTheHeightThatWereWrong) {
  const Shot shot(patchwork);
  const auto map = made_up_map(other_season);
  for (const Misplacement& off : {Misplacement{{300, -250, 0}, 0.19, 1.25}, Misplacement{{-280, 90, 0}, -0.12, 0.8}}) {
    const std::optional<MapFix> fix = find_view(shot.view(off), *map, Spread{{350, 350}, 0.25, 0.3});
    ASSERT_TRUE(fix);
    EXPECT_LT(shot.error_m(fix), 1);
    EXPECT_NEAR(fix->found.turn_rad, -off.turn_rad, 0.003);
    EXPECT_NEAR(fix->found.scale * off.height_factor, 1, 0.003);
    EXPECT_LT((LocalEarth(kMapOrigin).step_to(fix->found.nadir) - shot.T_w_c.t).head<2>().norm(), 1.5);
  }
}

TEST(GroundSearch, CrossesSectorsAndPassesOverEmptyOnes) {
  const Shot shot(patchwork);
  const auto island = [](const Eigen::Vector2d& ne) { return ne.norm() < 600 ? patchwork(ne) : 0; };
  EXPECT_LT(shot.error_m(find_view(shot.view({{-200, 2100, 0}}), *made_up_map(island), Spread{{300, 2500}})), 1);
}

TEST(GroundSearch, GivesNoFixOnOtherGroundOrOnGroundThatRepeats) {
  const GroundView view = Shot(patchwork).view(kAstray);
  for (const double turn_rad : {0.5, 1.6, 3.0}) {
    const auto other = [=](const Eigen::Vector2d& ne) { return patchwork(Eigen::Rotation2Dd(turn_rad) * ne); };
    EXPECT_FALSE(find_view(view, *made_up_map(other), kAround)) << turn_rad;
  }
  EXPECT_FALSE(find_view(view, *made_up_map(crop_rows), kAround));
  EXPECT_FALSE(find_view(view, *made_up_map({}), kAround));
  const auto orchard = [](const Eigen::Vector2d& ne) { return 128 + 60 * std::sin(ne.x() / 5) * std::sin(ne.y() / 5); };
  // Its copies lie further apart than a near search sees.
  const auto estate = [](const Eigen::Vector2d& ne) { return patchwork({ne.x(), std::fmod(ne.y() + 9900, 330)}); };
  for (const MadeUpTiles::Field& grey : std::array<MadeUpTiles::Field, 3>{crop_rows, orchard, estate})
    EXPECT_FALSE(find_view(Shot(grey).view({{200, 0, 0}}), *made_up_map(grey), Spread{{250, 400}}));
}

}  // namespace
}  // namespace godwit::test
