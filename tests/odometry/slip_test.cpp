#include <gtest/gtest.h>

#include "odometry/tracking/ground_warp.hpp"
#include "odometry/tracking/patch_tracker.hpp"
#include "simulation/camera/simulated_camera.hpp"
#include "simulation/ground/ground.hpp"

namespace godwit {
namespace {

const Lens kBarrel{1024, 768, 700, 700, 511.5, 383.5, Distortion::kRadialTangential, {-0.25, 0.07}};
const Lens kPincushion{1024, 768, 700, 700, 511.5, 383.5, Distortion::kRadialTangential, {0.12}};
const Lens kWideFisheye{1024, 768, 480, 480, 511.5, 383.5, Distortion::kEquidistant};

TEST(GroundWarp, FollowsTheLensAndThePerspectiveAcrossAPatch) {
  const Pose T_a_b{so3_exp({0.2, -0.1, 0.3}), {20, -60, 5}};
  const Eigen::Vector3d down_b = Eigen::Vector3d(0.1, 0.2, 1).normalized();
  for (const Lens& lens : {kBarrel, kPincushion, kWideFisheye}) {
    const CameraModel camera(lens);
    const auto ground_b = [&](const Eigen::Vector2d& pixel) -> Eigen::Vector3d {
      return 200 * camera.ray(pixel) / down_b.dot(camera.ray(pixel));
    };
    const auto in_a = [&](const Eigen::Vector2d& pixel) {
      return camera.to_pixel((T_a_b * ground_b(pixel)).hnormalized());
    };
    const Eigen::Vector2d middle(800, 650);
    const PatchWarp warp = ground_warp(camera, T_a_b, ground_b(middle), down_b, 1);
    for (const auto& [x, y] : {std::pair(7.0, 7.0), {-7.0, 6.0}, {0.0, -7.0}, {-7.0, 0.0}}) {
      const Eigen::Vector2d exact = (in_a(middle + 2 * Eigen::Vector2d(x, y)) - in_a(middle)) / 2;
      for (int axis = 0; axis < 2; ++axis) {
        const auto& k = warp[axis];
        EXPECT_NEAR(k[0] + k[1] * x + k[2] * y + k[3] * x * x + k[4] * x * y + k[5] * y * y, exact[axis], 0.01);
      }
    }
  }
}

/// The mean error along the way, in pixels of their level, of points that are sought half an image further on over
/// level ground.
double mean_slip_px(const Lens& lens, int level) {
  const Scenario scenario{.camera = {.noise_grey = 0}, .ground = {.land = Land::kTown, .relief = 0}};
  Terrain terrain = make_terrain(scenario, 1001, 0);
  SimulatedCamera camera(scenario, 1001, {.lens = lens, .R_b_c = Eigen::Matrix3d::Identity()}, terrain);
  const CameraModel model(lens);
  const CellGrid grid(lens);
  Scene scene;
  PatchTracker tracker(lens, model, grid, scene, {});
  const auto look = [&](const Pose& T_s_c) {
    const ImageSample frame = camera.expose({}, T_s_c);
    tracker.take({frame.pixels, frame.width_px, frame.height_px, frame.stride_bytes});
  };
  double sum_px = 0;
  int count = 0;
  for (int pair = 0; pair < 12; ++pair) {
    const Pose first{Eigen::Matrix3d::Identity(), {700.0 * pair, 0, -1000}};
    const Pose second{first.R, first.t + Eigen::Vector3d(0, 450, 0)};
    scene.clear();
    scene.add({.T_m_c = first});
    look(first);
    for (int cell = 0; cell < grid.size(); ++cell) {
      const std::optional<Corner> corner = tracker.corner_in(cell);
      if (!corner || corner->level > level || corner->pixel.y() < 500) continue;
      Landmark& point = *scene.add_point();
      point.level = level;
      point.position_m = terrain.intersect(first.t, model.ray(corner->pixel), 0).value_or(first.t);
      point.is_dead = !tracker.remember(corner->pixel, point);
    }
    look(second);
    for (const Landmark& point : scene.points()) {
      const std::optional<Eigen::Vector2d> pixel = model.project(second.to_local(point.position_m));
      if (point.is_dead || !pixel) continue;
      const auto match = tracker.find(point, {second, Eigen::Vector3d::UnitZ()}, {*pixel, Eigen::Vector2d::Zero()});
      if (!match) continue;
      sum_px += (match->pixel - *pixel).y() / level_scale(level);
      ++count;
    }
  }
  EXPECT_GT(count, 200);
  return sum_px / count;
}

// A linear warp slips by several times the limit.
TEST(PatchTracker, DoesNotSlipThroughAnyLensOnAnyLevel) {
  for (const Lens& lens : {kBarrel, kPincushion, kWideFisheye}) {
    for (const int level : {0, 1, 2})
      EXPECT_NEAR(mean_slip_px(lens, level), 0, 0.008) << lens.coefficients[0] << " " << level;
  }
}

}  // namespace
}  // namespace godwit
