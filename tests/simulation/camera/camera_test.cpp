#include <gtest/gtest.h>

#include <iostream>
#include <opencv2/imgproc.hpp>

#include "simulation/camera/camera_rig.hpp"
#include "simulation/camera/simulated_camera.hpp"
#include "simulation/ground/ground.hpp"
#include "simulation/ground/noise.hpp"
#include "simulation/random.hpp"
#include "support/shared_data.hpp"

namespace godwit {
namespace {

const Lens kPaperLens = draw_camera_rig({}, 1).real.lens;

/// T_s_c for a camera this far north and east of the site, in the attitude of an aircraft.
Pose camera_pose(const Scenario& scenario, const Eigen::Vector2d& plan_m, double height_m, const EulerAngles& angles) {
  const SiteFrame site = site_frame_of(scenario.site);
  const Geodetic position = site.geodetic_of(site.point_at(plan_m, scenario.site.ground_alt_m + height_m));
  return site.pose_of(position, to_rotation(angles) * CameraCalibration{}.R_b_c);
}

/// A camera with its terrain, mounted so that it is placed by T_s_c.
struct Studio {
  explicit Studio(const Scenario& given, std::uint32_t seed = 1)
      : scenario(placed_on_its_ground(given)),
        terrain(make_terrain(scenario, seed, 0)),
        camera(scenario, seed, {draw_camera_rig(scenario, seed).real.lens, Eigen::Matrix3d::Identity()}, terrain) {}

  cv::Mat1f picture(double time_s, const Eigen::Vector2d& plan_m, double height_m, const EulerAngles& angles = {}) {
    const ImageSample frame = camera.expose(from_seconds(time_s), camera_pose(scenario, plan_m, height_m, angles));
    return cv::Mat(frame.height_px, frame.width_px, CV_8U, const_cast<std::uint8_t*>(frame.pixels), frame.stride_bytes);
  }

  Scenario scenario;
  Terrain terrain;
  SimulatedCamera camera;
};

Scenario clean_small_camera() {
  return {.camera = {.width_px = 320, .height_px = 240, .noise_grey = 0, .vignetting = 0, .exposure_drift = 0}};
}

double deviation_of(const cv::Mat& image) {
  cv::Scalar mean;
  cv::Scalar deviation;
  cv::meanStdDev(image, mean, deviation);
  return deviation[0];
}

TEST(Terrain, FollowsTheEllipsoidFarFromTheSite) {
  const Scenario flat{.ground = {.relief = 0, .rise_m = 150}};
  Terrain terrain = make_terrain(flat, 1, 0);
  const auto alt_m_at = [&](const Eigen::Vector2d& plan_m) {
    return site_frame_of(flat.site).geodetic_of({plan_m.x(), plan_m.y(), terrain.sample(plan_m).z_m}).alt_m;
  };
  EXPECT_NEAR(alt_m_at({-120'030, 150'070}), 133, 0.002);
  EXPECT_NEAR(alt_m_at({8500, 40}), 133 + 75, 0.002);
}

// Each pixel's point on the ground is projected back by the camera model, which the mesh never does.
TEST(ViewMesh, IsExactToAFiftiethOfAPixelOverHillsOnTheCurvedEarth) {
  const Scenario scenario;
  Lens lens = kPaperLens;
  lens.coefficients = {-0.1, 0.02};
  const CameraModel camera(lens);
  Terrain terrain = make_terrain(scenario, 1, 0);
  for (const double height_m : {150.0, 2570.0}) {
    const Pose T_s_c = camera_pose(scenario, {90'000, -110'000}, height_m, {radians(10), radians(3), 2});
    ViewMesh mesh(lens, kLargestCellPx);
    mesh.project(T_s_c, terrain);
    std::vector<cv::Vec2d> misses_px;
    for (int row = 0; row < lens.height_px; row += 7) {
      for (int column = 0; column < lens.width_px; column += 7) {
        const Eigen::Vector2d plan_m = mesh.plan_m_at(column, row);
        const Eigen::Vector3d point_c = T_s_c.to_local({plan_m.x(), plan_m.y(), terrain.sample(plan_m).z_m});
        const Eigen::Vector2d pixel = camera.to_pixel(point_c.head<2>() / point_c.z());
        misses_px.emplace_back(pixel.x() - column, pixel.y() - row);
      }
    }
    EXPECT_LT(cv::norm(misses_px) / std::sqrt(misses_px.size()), 0.005) << height_m;
    EXPECT_LT(cv::norm(misses_px, cv::NORM_INF), 0.04) << height_m;
    EXPECT_LT(cv::norm(cv::mean(misses_px)), 2e-4) << height_m;
  }
}

/// A bright round spot every 100 m.
struct Spots final : Texture {
  void paint(const TexelGrid& patch, std::span<float> grey) override {
    for (int i = 0; i < patch.size * patch.size; ++i) {
      const Eigen::Vector2d plan_m = patch.at(i % patch.size, std::floor(1.0 * i / patch.size));
      const double distance2 = square(std::remainder(plan_m.x(), 100)) + square(std::remainder(plan_m.y(), 100));
      grey[i] = static_cast<float>(250 * std::exp(-distance2 / (2 * square(5))));
    }
  }
};

TEST(Renderer, DrawsEachSpotWhereTheCameraModelProjectsIt) {
  const Scenario scenario;
  Terrain terrain = make_terrain(scenario, 1, 0);
  const Eigen::Vector2d centre_m(-100'000, 100);  // across the ring's seam
  const Pose T_s_c = camera_pose(scenario, centre_m, 2570, {radians(8), radians(-2), 0.7});
  ViewMesh mesh(kPaperLens, kLargestCellPx);
  mesh.project(T_s_c, terrain);
  Canvas canvas(kPaperLens);
  Renderer(std::make_unique<Spots>(), 0.65).draw(mesh, Eigen::Vector2d::Zero(), Exposure(kPaperLens), canvas);
  const cv::Mat image(kPaperLens.height_px, canvas.stride, CV_8U, canvas.pixels.data());

  std::vector<cv::Vec2d> misses_px;
  for (int j = -15; j <= 15; ++j) {
    for (int i = -15; i <= 15; ++i) {
      const Eigen::Vector2d plan_m = centre_m + 100 * Eigen::Vector2d(i, j);
      const Eigen::Vector3d point_c = T_s_c.to_local({plan_m.x(), plan_m.y(), terrain.sample(plan_m).z_m});
      const auto pixel = CameraModel(kPaperLens).project(point_c, 14);
      if (!pixel) continue;
      const cv::Rect window(static_cast<int>(pixel->x()) - 12, static_cast<int>(pixel->y()) - 12, 26, 26);
      const cv::Moments spot = cv::moments(image(window));
      misses_px.emplace_back(window.x + spot.m10 / spot.m00 - pixel->x(), window.y + spot.m01 / spot.m00 - pixel->y());
    }
  }
  ASSERT_GT(misses_px.size(), 300);
  EXPECT_LT(cv::norm(misses_px) / std::sqrt(misses_px.size()), 0.012);
  EXPECT_LT(cv::norm(cv::mean(misses_px)), 0.003);
}

TEST(Noise, ThePatchFormMatchesThePointFormAndHasItsSigma) {
  const TexelGrid patch{{-3210.5, 77'000}, 1.5, 200};
  cv::Mat1f values(patch.size, patch.size, 0.0F);
  add_noise(9, {{3, 2}, {7, 1}}, patch, {values[0], values.total()});
  for (const int i : {0, 57, 199})
    EXPECT_NEAR(values(i, 199 - i), noise_at(9, {{3, 2}, {7, 1}}, patch.at(199 - i, i)), 1e-4);
  EXPECT_NEAR(deviation_of(values), std::sqrt(5), 0.1);
}

cv::Mat1f painted(Texture& texture, const TexelGrid& patch) {
  cv::Mat1f grey(patch.size, patch.size);
  texture.paint(patch, {grey[0], grey.total()});
  return grey;
}

TEST(ProceduralLand, PatchesAgreeWhereTheyOverlapAndAcrossResolutions) {
  for (const Land land : {Land::kMixed, Land::kFarmland, Land::kForest, Land::kDesert, Land::kWetland, Land::kTown}) {
    const auto texture = make_ground_texture({.ground = {.land = land}}, 3);
    const cv::Mat1f whole = painted(*texture, {{500, 500}, 2, 300});
    EXPECT_LT(cv::norm(whole(cv::Rect(100, 150, 90, 90)), painted(*texture, {{700, 800}, 2, 90}), cv::NORM_INF), 0.1);
    cv::Mat shrunk;
    cv::resize(whole, shrunk, {}, 0.5, 0.5, cv::INTER_AREA);
    EXPECT_LT(deviation_of(shrunk - painted(*texture, {{501, 501}, 4, 150})), 0.55 * deviation_of(whole));
  }
}

TEST(ProceduralLand, DoesNotRepeatOver200Kilometres) {
  const auto texture = make_ground_texture({}, 1);
  const cv::Mat1f sample = painted(*texture, {{0, 160}, 10, 96});
  std::vector<cv::Mat> strip;
  for (int i = 1; i <= 160; ++i) strip.push_back(painted(*texture, {{i * 1280.0, 0}, 10, 128}));
  cv::Mat land;
  cv::hconcat(strip, land);
  cv::Mat likeness;
  cv::matchTemplate(land, sample, likeness, cv::TM_CCOEFF_NORMED);
  EXPECT_LT(cv::norm(likeness, cv::NORM_INF), 0.7);
}

TEST(SimulatedCamera, HasItsNoiseVignettingAndExposureDrift) {
  Scenario scenario = clean_small_camera();
  const cv::Mat1f clean = Studio(scenario).picture(0, {0, 0}, 2500);
  scenario.camera.noise_grey = 2;
  Studio noisy(scenario);
  EXPECT_NEAR(deviation_of(noisy.picture(0, {0, 0}, 2500) - clean), 2, 0.1);
  EXPECT_NEAR(deviation_of(noisy.picture(1, {0, 0}, 2500) - noisy.picture(2, {0, 0}, 2500)), 2.83, 0.1);

  scenario = clean_small_camera();
  scenario.camera.vignetting = 0.5;
  const cv::Mat1f gain(Studio(scenario).picture(0, {0, 0}, 2500) / clean);
  EXPECT_NEAR(gain(120, 160), 1, 0.02);
  EXPECT_NEAR(gain(0, 0), 0.836, 0.02);

  scenario = clean_small_camera();
  scenario.camera.exposure_drift = 0.1;
  Studio drifting(scenario);
  std::vector<double> gains;
  gains.reserve(200);
  for (int i = 0; i < 200; ++i) gains.push_back(cv::mean(drifting.picture(20 * i, {0, 0}, 2500) / clean)[0]);
  EXPECT_NEAR(deviation_of(cv::Mat(gains)), 0.1, 0.02);
}

TEST(SimulatedCamera, WaterSlidesAndCloudDriftsWhileLandStays) {
  const auto slip_px = [](const Scenario& scenario) {
    Studio studio(scenario);
    return cv::norm(cv::phaseCorrelate(studio.picture(0, {0, 0}, 2235), studio.picture(5, {0, 0}, 2235)));
  };
  Scenario scenario = clean_small_camera();
  scenario.ground.relief = 0;
  scenario.water = {.cover = 1, .drift_mps = 2, .during = {10, 20}};
  EXPECT_LT(slip_px(scenario), 0.01);
  scenario.water.during.from_s = 0;
  EXPECT_NEAR(slip_px(scenario), 5, 0.4);
  scenario.cloud = {.cover = 1, .drift_mps = 2, .height_m = 1117, .during = {0, 20}};
  EXPECT_NEAR(slip_px(scenario), 10, 0.7);
}

TEST(SimulatedCamera, ABlankFrameAndTheSkyShowNoGround) {
  Scenario scenario = clean_small_camera();
  scenario.faults = {.blank_frames = {5, 6}, .blank_grey = 128};
  Studio studio(scenario);
  EXPECT_EQ(cv::countNonZero(studio.picture(5, {0, 0}, 500) != 128), 0);
  const cv::Mat1f horizon = studio.picture(6, {0, 0}, 500, {.pitch_rad = radians(82)});
  EXPECT_EQ(deviation_of(horizon.rowRange(0, 60)), 0);
  EXPECT_GT(deviation_of(horizon.rowRange(200, 240)), 3);
}

TEST(CameraRig, NavigationIsToldTheMountWithItsErrors) {
  const auto error_deg = [](const Faults& faults) {
    const CameraRig rig = draw_camera_rig({.faults = faults}, 1);
    return degrees(so3_log(rig.real.R_b_c.transpose() * rig.stated.R_b_c).norm());
  };
  EXPECT_NEAR(error_deg({}), 0.02, 0.019);
  EXPECT_NEAR(error_deg({.mount_error_deg = 2}), 2, 0.04);
  EXPECT_NEAR(error_deg({.mount_transposed = true}), 180, 1);
  EXPECT_EQ(draw_camera_rig({.faults = {.camera_lag_s = 0.1}}, 1).stated.delay_s, 0);
  EXPECT_EQ(draw_camera_rig({.faults = {.camera_lag_s = 0.1, .camera_lag_declared = true}}, 1).stated.delay_s, 0.1);
}

/// What a tracker lives on: in each block of 32 px, the strongest corner's weaker gradient. Gives the median and the
/// 90th percentile over views far apart, which on a mirrored photo fall all over it.
Eigen::Array2d corner_strengths(const Scenario& scenario) {
  std::vector<double> strengths;
  Studio studio(scenario);
  for (int view = 0; view < 12; ++view) {
    cv::Mat eigenvalues;
    cv::cornerMinEigenVal(studio.picture(0, {5000 * view, 3100 * view}, 2570), eigenvalues, 7);
    for (int row = 0; row < eigenvalues.rows; row += 32) {
      for (int column = 0; column < eigenvalues.cols; column += 32) {
        strengths.push_back(std::sqrt(cv::norm(eigenvalues(cv::Rect(column, row, 32, 32)), cv::NORM_INF)));
      }
    }
  }
  std::ranges::sort(strengths);
  return {strengths[strengths.size() / 2], strengths[strengths.size() * 9 / 10]};
}

TEST(ProceduralLand, OffersWeakerCornersThanRealFarmland) {
  if (!exists(test::shared_path("data/maps"))) GTEST_SKIP() << "needs ../shared/data/maps";
  Scenario scenario{.camera = {.exposure_drift = 0}};
  const Eigen::Array2d procedural = corner_strengths(scenario);
  scenario.ground.orthophoto = test::shared_path("data/maps/chateaugiron_fr/ortho_0.85m.tif").string();
  const Eigen::Array2d real = corner_strengths(scenario);
  std::cout << "procedural " << procedural.transpose() << ", real " << real.transpose() << "\n";
  EXPECT_TRUE((procedural < real).all());
  EXPECT_TRUE((procedural > real / 4).all());
}

}  // namespace
}  // namespace godwit
