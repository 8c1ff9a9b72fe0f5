#include "jobs/live/carried_calibration.hpp"

#include <gmock/gmock.h>

#include "core/geometry/so3.hpp"
#include "files/config_file.hpp"
#include "logs/learned_calibration.hpp"
#include "support/scratch.hpp"

namespace godwit {
namespace {

const std::filesystem::path kStoredByB91e6c5 = GODWIT_SOURCE_DIR "/tests/compatibility/b91e6c5/stored";

struct CarriedTest : testing::Test {
  CarriedTest() {
    given.camera = {.lens = {256, 192, 230, 230, 127.5, 95.5}, .R_b_c = so3_exp({0.01, 0, kPi / 2})};
    given.gnss.delay_sigma_s = 0;
    Config learned = given;
    learned.camera->lens.fx_px = learned.camera->lens.fy_px = 231;
    learned.airspeed.scale = 1.08;
    learned.mag.bias_b_nt.x() = 9000;
    Outputs outputs(scratch.path(), {kLearnedCameraFile, kLearnedConfigFile});
    write_learned_calibration(outputs, given, learned, {.airspeed_scale = 0.001, .focal = 0.001});
  }

  test::Scratch scratch;
  Config given;
};

TEST_F(CarriedTest, RefinesWhatItWasLearnedFromAndWidensNoSigma) {
  given.trail_mb = 8;
  EXPECT_THAT(take_carried_calibration(scratch.path(), given), testing::IsEmpty());
  const CameraCalibration camera = given.camera.value_or(CameraCalibration{});
  EXPECT_EQ(camera.lens.fx_px, 231);
  EXPECT_LT(camera.focal_sigma, 0.004);
  EXPECT_EQ(given.airspeed.scale, 1.08);
  EXPECT_LT(given.airspeed.scale_sigma, 0.03);
  EXPECT_EQ(given.gnss.delay_sigma_s, 0);
  EXPECT_EQ(given.trail_mb, 8);
}

TEST_F(CarriedTest, GivesWayToWhateverTheUserHasChanged) {
  const CameraCalibration other{.lens = {256, 192, 230.5, 230.5, 127.5, 95.5}};
  given.camera = other;
  given.airspeed.scale_sigma = 0;
  EXPECT_THAT(take_carried_calibration(scratch.path(), given),
              testing::ElementsAre(testing::HasSubstr("airspeed.scale was learned from other settings"),
                                   testing::HasSubstr("was learned from another camera")));
  EXPECT_EQ(learned_from_yaml(given, {"camera"}), learned_from_yaml({.camera = other}, {"camera"}));
  EXPECT_EQ(given.airspeed.scale, 1);
  EXPECT_EQ(given.mag.bias_b_nt.x(), 9000);
}

TEST(Carried, AFileThatDoesNotNameItsCameraServesOnlyALikeOneAndNarrowsNothing) {
  const CameraCalibration like{.lens = {256, 192, 232, 232, 127.5, 95.5}};
  Config config{.camera = like};
  EXPECT_THAT(take_carried_calibration(kStoredByB91e6c5, config), testing::IsEmpty());
  EXPECT_NEAR(config.camera.value_or(like).lens.fx_px, 229.904, 1e-3);
  EXPECT_EQ(config.camera.value_or(like).focal_sigma, like.focal_sigma);
  EXPECT_EQ(config.airspeed.scale, 0.9912);

  for (const CameraCalibration& other : {CameraCalibration{.lens = {256, 192, 245, 245, 127.5, 95.5}},
                                         CameraCalibration{.lens = like.lens, .R_b_c = Eigen::Matrix3d::Identity()}}) {
    config = {.camera = other};
    EXPECT_THAT(take_carried_calibration(kStoredByB91e6c5, config),
                testing::ElementsAre(testing::HasSubstr("another camera")));
    EXPECT_EQ(to_yaml({.camera = config.camera}), to_yaml({.camera = other}));
  }
}

}  // namespace
}  // namespace godwit
