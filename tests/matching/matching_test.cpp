#include <gtest/gtest.h>

#include "image/pyramid.hpp"
#include "matching/detail.hpp"
#include "matching/locate.hpp"
#include "matching/map_matcher.hpp"
#include "support/made_up_tiles.hpp"

namespace godwit::test {
namespace {

constexpr Lens kMapLens{640, 480, 700, 700, 319.5, 239.5, Distortion::kRadialTangential, {-0.1}};

double dunes_m(const Eigen::Vector2d& ne) { return 25 * std::sin(ne.x() / 70) * std::cos(ne.y() / 90); }
double plain_m(const Eigen::Vector2d& /*ne*/) { return 0; }
double other_season(const Eigen::Vector2d& ne) { return 20 + std::fmod(2.3 * patchwork(ne), 200); }

/// A frame from 600 m up, and points of known depth in it. w is at the map's origin.
struct Shot {
  Shot(const MadeUpTiles::Field& grey, const MadeUpTiles::Field& elevation_m, int point_spacing_px = 40)
      : pixels(640 * 480), pyramid(kMapLens) {
    for (int i = 0; i < 640 * 480; ++i) {
      const Eigen::Vector2i pixel(i % 640, i / 640);
      const Eigen::Vector3d ray_w = T_w_c.R * camera.ray(pixel.cast<double>());
      Eigen::Vector3d point_w = Eigen::Vector3d::Zero();
      for (int k = 0; k < 5; ++k)
        point_w = T_w_c.t + ray_w * ((k > 0 ? -elevation_m(point_w.head<2>()) : 0) - T_w_c.t.z()) / ray_w.z();
      pixels[i] = static_cast<std::uint8_t>(grey(point_w.head<2>()));
      if (pixel.x() % point_spacing_px == 20 && pixel.y() % point_spacing_px == 20)
        points_c.push_back(T_w_c.to_local(point_w));
    }
    pyramid.build(image());
  }
  [[nodiscard]] ImageView image() const { return {pixels.data(), 640, 480, 640}; }

  /// How far the fix is from the truth, for an estimate that is 150 m off, and 45 m too high as the geoid might have
  /// it.
  [[nodiscard]] std::optional<double> fix_error_m(const Map& map, bool* uses_elevations = nullptr) const {
    const Pose T_e_w{ned_axes(kMapOrigin), to_ecef(kMapOrigin)};
    MapMatcher matcher(map, camera);
    matcher.keep(pyramid[1]);
    EXPECT_TRUE(matcher.aim(T_e_w * Pose{T_w_c.R, T_w_c.t + Eigen::Vector3d(120, -90, -45)}, points_c));
    matcher.begin({0, 0}, 200);
    while (matcher.step()) {
    }
    if (uses_elevations != nullptr) *uses_elevations = matcher.uses_elevations();
    const std::optional<MapFix>& fix = matcher.fix();
    if (!fix) return std::nullopt;
    return (T_e_w.to_local(fix->on_map_e) - T_w_c * fix->point_c).head<2>().norm();
  }

  CameraModel camera{kMapLens};
  Pose T_w_c{to_rotation({0.2, -0.1, 2.1}), {30, -40, -600}};
  std::vector<std::uint8_t> pixels;
  Pyramid pyramid;
  std::vector<Eigen::Vector3d> points_c;
};

TEST(MapMatcher, FindsHillyGroundInAnotherSeasonAndThroughHoles) {
  const Shot shot(patchwork, dunes_m);
  EXPECT_LT(shot.fix_error_m(*made_up_map(other_season)).value_or(NAN), 1);
  const auto holed = [](const Eigen::Vector2d& ne) { return std::sin(ne.y() / 40) > 0.5 ? 0 : other_season(ne); };
  EXPECT_LT(shot.fix_error_m(*made_up_map(holed)).value_or(NAN), 1.5);
}

TEST(MapMatcher, TakesElevationsAboveAnyDatumButOnlyIfTheyFitWhatVisionSees) {
  const Shot shot(patchwork, dunes_m, 120);
  bool uses_elevations = false;
  const auto above_the_sea = [](const Eigen::Vector2d& ne) { return dunes_m(ne) - 47; };
  // The elevations are laid where the estimate is, so here they are 150 m out, and fit worse than none.
  EXPECT_LT(shot.fix_error_m(*made_up_map(patchwork, above_the_sea), &uses_elevations).value_or(NAN), 2.5);
  EXPECT_FALSE(uses_elevations);
  const auto under_the_estimate = [&](const Eigen::Vector2d& ne) {
    return above_the_sea(ne - Eigen::Vector2d(120, -90));
  };
  EXPECT_LT(shot.fix_error_m(*made_up_map(patchwork, under_the_estimate), &uses_elevations).value_or(NAN), 0.5);
  EXPECT_TRUE(uses_elevations);
}

TEST(MapMatcher, GivesNoFixOnOtherGroundOrOnEvenRows) {
  const Shot shot(patchwork, plain_m);
  for (const double turn_rad : {0.5, 1.6, 3.0}) {
    const auto other = [=](const Eigen::Vector2d& ne) { return patchwork(Eigen::Rotation2Dd(turn_rad) * ne); };
    EXPECT_FALSE(shot.fix_error_m(*made_up_map(other))) << turn_rad;
  }
  EXPECT_FALSE(shot.fix_error_m(*made_up_map(crop_rows)));
  EXPECT_FALSE(shot.fix_error_m(*made_up_map({})));
  EXPECT_FALSE(Shot(crop_rows, plain_m).fix_error_m(*made_up_map(crop_rows)));
  const auto orchard = [](const Eigen::Vector2d& ne) { return 128 + 60 * std::sin(ne.x() / 5) * std::sin(ne.y() / 5); };
  EXPECT_FALSE(Shot(orchard, plain_m).fix_error_m(*made_up_map(orchard)));
}

TEST(Detail, TellsGroundThatCanBeMatchedFromGroundThatCannot) {
  const auto detail = [](MadeUpTiles::Field grey) { return detail_at(*made_up_map(std::move(grey)), kMapOrigin, 600); };
  EXPECT_EQ(detail(patchwork), Detail::kEnough);
  EXPECT_EQ(detail(crop_rows), Detail::kTooLittle);
  EXPECT_EQ(detail([](const Eigen::Vector2d& ne) { return 100 + patchwork(ne) / 100; }), Detail::kTooLittle);
  EXPECT_EQ(detail({}), Detail::kNoMap);
}

TEST(Locate, FindsATiltedPhotographWithNoHeadingOrNothing) {
  const Shot shot(patchwork, plain_m);
  const Placement at =
      locate_photo(shot.image(), kMapLens, *made_up_map(other_season), {place_at(-50, 60), 100, 520}).value();
  EXPECT_LT((LocalEarth(kMapOrigin).step_to(at.camera) - shot.T_w_c.t).norm(), 10);
  EXPECT_LT(so3_log(at.T_w_c.R.transpose() * shot.T_w_c.R).norm(), 0.02);
  EXPECT_FALSE(locate_photo(shot.image(), kMapLens, *made_up_map(other_season), {place_at(3000, 0), 100, 600}));
}

}  // namespace
}  // namespace godwit::test
