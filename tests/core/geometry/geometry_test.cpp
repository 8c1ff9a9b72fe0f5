#include <gtest/gtest.h>

#include "core/geometry/camera_model.hpp"
#include "core/geometry/pose_prior.hpp"
#include "support/numeric.hpp"

namespace godwit {
namespace {

using test::differences;
using test::largest_gap;

TEST(So3, ExpAgreesWithAngleAxisAndLogUndoesIt) {
  const Eigen::Vector3d axis = Eigen::Vector3d(1, -2, 3).normalized();
  for (const double angle_rad : {0.0, 1e-9, 1e-4, 0.02, 1.0, kPi - 1e-5}) {
    const Eigen::Matrix3d R = so3_exp(angle_rad * axis);
    EXPECT_LT((R - Eigen::AngleAxisd(angle_rad, axis).matrix()).norm(), 1e-12) << angle_rad;
    EXPECT_LT((so3_log(R) - angle_rad * axis).norm(), 1e-9) << angle_rad;
  }
}

TEST(So3, EulerAnglesAreThoseOfAnAircraft) {
  const Eigen::Matrix3d R_n_b = to_rotation({.roll_rad = 0.3, .pitch_rad = 0.2, .yaw_rad = kPi / 2});
  EXPECT_LT((R_n_b.col(0) - Eigen::Vector3d(0, std::cos(0.2), -std::sin(0.2))).norm(), 1e-12);  // east and up
  EXPECT_GT(R_n_b(2, 1), 0);                                                                    // right wing down
  EXPECT_NEAR(to_euler(R_n_b).roll_rad, 0.3, 1e-12);
  EXPECT_NEAR(to_euler(R_n_b).yaw_rad, kPi / 2, 1e-12);
}

TEST(Pose, PointJacobiansMatchDifferences) {
  const Pose T{so3_exp({0.3, -0.2, 1}), {5, 6, -70}};
  const Eigen::Vector3d point(10, -20, 30);
  const Eigen::Vector3d local = T.to_local(point);
  const auto normalised = [&](const PoseStep& step) { return plus(T, step).to_local(point).hnormalized().eval(); };
  EXPECT_LT(largest_gap(normalise_jacobian(local) * local_point_jacobian(local), differences(6, 1e-6, normalised)),
            1e-8);
}

const Lens kBent{1024, 768, 900, 910, 500, 390, Distortion::kRadialTangential, {-0.25, 0.07, 1e-3, -2e-3, 0.01}};
const Lens kRational{1024,          768, 600, 610, 500, 390, Distortion::kRadialTangential, {2, 0.5, 1e-3, -2e-3, 0.01},
                     {2.3, 1, 0.08}};
const Lens kFisheye{1024, 768, 520, 520, 512, 380, Distortion::kEquidistant, {-0.02, 0.01, -0.004, 0.001}};

TEST(PosePrior, AloneLeadsToItsPoseInOneStep) {
  const Pose estimate{so3_exp({0.3, -1, 0.5}), {10, 20, -5}};
  const PoseStep step = (PoseStep() << 0.003, 0.001, -0.002, 2, -3, 1).finished();
  PoseMatrix normal = PoseMatrix::Zero();
  PoseStep gradient = PoseStep::Zero();
  PosePrior{plus(estimate, step), 0.1, 100}.add_to(estimate, normal, gradient);
  EXPECT_LT((gradient.cwiseQuotient(normal.diagonal()) - step).norm(), 1e-9);
}

TEST(CameraModel, RayUndoesProjectionAndTheJacobianMatchesDifferences) {
  for (const Lens& lens : {kBent, kRational, kFisheye}) {
    const CameraModel camera(lens);
    for (const Eigen::Vector2d& pixel : {Eigen::Vector2d(lens.cx_px, lens.cy_px), {3, 4}, {1000, 300}}) {
      const Eigen::Vector3d ray = camera.ray(pixel);
      EXPECT_LT((camera.project(40 * ray).value() - pixel).norm(), 1e-6);
      const auto moved = [&](const Eigen::Vector2d& dx) { return camera.to_pixel(ray.head<2>() + dx); };
      EXPECT_LT(largest_gap(camera.to_pixel_jacobian(ray.head<2>()), differences(2, 1e-6, moved)), 1e-5);
    }
  }
}

TEST(CameraModel, AnIdealFisheyeMapsAngleToRadius) {
  const CameraModel camera({1024, 768, 500, 500, 512, 384, Distortion::kEquidistant});
  EXPECT_NEAR(camera.to_pixel({std::tan(0.9), 0}).x(), 512 + 500 * 0.9, 1e-9);
}

TEST(CameraModel, ARationalLensProjectsAsOpenCvDoes) {
  const Eigen::Vector2d by_project_points(856.915076, 182.592694);
  EXPECT_LT((CameraModel(kRational).to_pixel({0.7, -0.4}) - by_project_points).norm(), 1e-5);
}

TEST(CameraModel, SeesNothingBehindItOrWhereTheDistortionFoldsBack) {
  const CameraModel camera({1024, 768, 1100, 1100, 512, 384, Distortion::kRadialTangential, {-0.1}});
  EXPECT_FALSE(camera.project({0, 0, -1}));
  EXPECT_FALSE(camera.project({3.1, 0, 1}));
}

}  // namespace
}  // namespace godwit
