#include <gmock/gmock.h>

#include "core/geometry/so3.hpp"
#include "logs/calibration_file.hpp"
#include "support/scratch.hpp"

namespace godwit {
namespace {

constexpr std::string_view kKalibrLens =
    "  resolution: [640, 480]\n  intrinsics: [500, 501, 320, 240]\n  distortion_model: radtan\n"
    "  distortion_coeffs: [-0.1, 0.02, 0.003, 0.004]\n";
// A camera that looks down from 0.2 m ahead of the IMU, in each direction.
constexpr std::string_view kCameraToBody = "[[0, -1, 0, 0.2], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]\n";
constexpr std::string_view kBodyToCamera = "[[0, 1, 0, 0], [-1, 0, 0, 0.2], [0, 0, 1, 0], [0, 0, 0, 1]]\n";

struct ReadCamera : CameraCalibration {
  std::vector<std::string> warnings;
};

ReadCamera camera_from(std::initializer_list<std::string_view> parts, const Mount& imu = {}) {
  std::string text;
  for (const std::string_view part : parts) text += part;
  test::Scratch scratch;
  Notes notes;
  return {read_camera_calibration(scratch.write("camera.yaml", text), imu, notes), notes.warnings()};
}

TEST(CameraCalibration, EachToolsDirectionOfTransformGivesTheSameMount) {
  for (const ReadCamera& camera : {camera_from({kKalibrLens, "  T_BS: ", kCameraToBody}),
                                   camera_from({"cam0:\n", kKalibrLens, "  T_cam_imu: ", kBodyToCamera}),
                                   camera_from({"%YAML:1.0\ncam0:\n", kKalibrLens, "  T_imu_cam: ", kCameraToBody})}) {
    EXPECT_EQ(camera.R_b_c * Eigen::Vector3d::UnitX(), Eigen::Vector3d::UnitY());
    EXPECT_EQ(camera.position_b, Eigen::Vector3d(0.2, 0, 0));
    EXPECT_EQ(camera.lens.fy_px, 501);
    EXPECT_EQ(camera.lens.coefficients[3], 0.004);
    EXPECT_THAT(camera.warnings, testing::IsEmpty());
  }
}

TEST(CameraCalibration, KalibrPlacesTheCameraAgainstTheImuAndShiftsItsClock) {
  const Mount upside_down{so3_exp({kPi, 0, 0})};
  const auto camera =
      camera_from({"cam0:\n", kKalibrLens, "  timeshift_cam_imu: -0.02\n  T_cam_imu: ", kBodyToCamera}, upside_down);
  EXPECT_NEAR(camera.R_b_c(2, 2), -1, 1e-12);
  EXPECT_EQ(camera.delay_s, 0.02);
}

TEST(CameraCalibration, OpenCvGivesNoMountSoTheCameraLooksDown) {
  const auto camera =
      camera_from({"%YAML:1.0\n---\nimage_width: 640\nimage_height: 480\ncamera_matrix: !!opencv-matrix\n"
                   "  data: [500., 0., 320., 0., 501., 240., 0., 0., 1.]\nfisheye_model: 1\n"
                   "distortion_coefficients: {data: [0.1, 0.2, 0.3, 0.4]}\n"});
  EXPECT_EQ(camera.lens.cy_px, 240);
  EXPECT_EQ(camera.lens.distortion, Distortion::kEquidistant);
  EXPECT_EQ(camera.R_b_c(2, 2), 1);
  EXPECT_THAT(camera.warnings, testing::ElementsAre(testing::HasSubstr("looking down")));
}

TEST(CameraCalibration, RefusesWhatItCannotModelAndPointsOutASlip) {
  const auto refusal = [](std::string_view first, std::string_view second) {
    return test::refusal([&] { return camera_from({first, second}); });
  };
  EXPECT_THAT(refusal(kKalibrLens, "  camera_model: omni"),
              testing::HasSubstr("'omni' is not known; use one of pinhole"));
  EXPECT_THAT(refusal(kKalibrLens, "  T_BS: [0,1,0,0, 1,0,0,0, 0,0,1,0, 0,0,0,1]"), testing::HasSubstr("is a mirror"));
  EXPECT_THAT(refusal(kKalibrLens, "  T_BS: [1,0,0,0, 0,1,0,0, 0,0,1,0, 0.2,0,0,1]"), testing::HasSubstr("row by row"));
  EXPECT_THAT(
      refusal("resolution: [640, 480]\nintrinsics: [500, 500, 320, 240]\n", "dist_coeffs: [0,0,0,0,0,0,0,0,0.1,0,0,0]"),
      testing::HasSubstr("has 12 coefficients"));
  EXPECT_THAT(
      refusal("resolution: [640, 480]\nintrinsics: [500, 500, 320, 240]\n", "dist_coeffs: [-4.001,0,0,0,0,-4,0,0]"),
      testing::HasSubstr("divide by zero inside the image"));
  EXPECT_THAT(camera_from({kKalibrLens, "  T_SB: ", kBodyToCamera}).warnings,
              testing::Contains(testing::HasSubstr("did you mean 'T_BS'")));
}

}  // namespace
}  // namespace godwit
