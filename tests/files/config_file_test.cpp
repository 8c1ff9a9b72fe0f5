#include "files/config_file.hpp"

#include <gmock/gmock.h>

#include "core/geometry/so3.hpp"
#include "support/scratch.hpp"

namespace godwit {
namespace {

Config overlaid(const std::string& yaml, Config config = {}) {
  merge_config(ConfigNode::parse(yaml, "plane.yaml"), config);
  return config;
}

TEST(ConfigFile, WhatIsWrittenReadsBackTheSame) {
  Config config{.system = System::kIaVns, .decimal_year = 2013.9, .start_position = Geodetic{0.5, -1, 300}};
  config.imu.gyro_noise_density = 1.0 / 3000;
  const Eigen::Matrix3d R = so3_exp({0.1, 0.2, 1.5});
  config.camera =
      CameraCalibration{{640, 480, 500, 501, 320, 240, Distortion::kEquidistant, {0.1, 0.2}}, R, {1, 2, 3}, 0.06};
  config.alignment = Alignment{.R_n_b = R, .mag_bias_b_nt = {{4, 5, 6}, {7, 8, 9}}};

  const Config read = overlaid(to_yaml(config));
  EXPECT_EQ(to_yaml(read), to_yaml(config));
  EXPECT_EQ(read.imu.gyro_noise_density, 1.0 / 3000);
  EXPECT_EQ(read.camera.value_or(CameraCalibration{}).R_b_c, R);
  EXPECT_NEAR(read.start_position.value_or(Geodetic{}).lon_rad, -1, 1e-15);
  EXPECT_THAT(to_yaml(config), testing::HasSubstr("lat_deg: 28.64"));
}

TEST(ConfigFile, ARationalLensKeepsItsEightCoefficientsUntilOthersAreGiven) {
  Config config;
  config.camera = CameraCalibration{{640, 480, 500, 500, 320, 240, {}, {1, 2, 3, 4, 5}, {6, 7, 8}}};
  const auto divisor = [](const Config& read) { return read.camera.value_or(CameraCalibration{}).lens.divisor; };
  EXPECT_THAT(divisor(overlaid(to_yaml(config))), testing::ElementsAre(6, 7, 8));
  EXPECT_THAT(divisor(overlaid(calibration_yaml(config))), testing::ElementsAre(6, 7, 8));
  EXPECT_THAT(divisor(overlaid("camera: {coefficients: [0.1]}", config)), testing::ElementsAre(0, 0, 0));
}

TEST(ConfigFile, AMergeLeavesTheOtherSettings) {
  Config config;
  config.camera = CameraCalibration{{640, 480, 500, 500, 320, 240}};
  const CameraCalibration camera = overlaid("Camera: {DELAY_S: 0.06}", config).camera.value_or(CameraCalibration{});
  EXPECT_EQ(camera.delay_s, 0.06);
  EXPECT_EQ(camera.lens.fx_px, 500);
}

TEST(ConfigFile, AFaultNamesFileLineKeyAndRemedy) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"version: 1\ngnss:\n  dealy_s: 1", "plane.yaml:3: gnss.dealy_s: is not a known key; did you mean 'delay_s'?"},
      {"gnss: {delay: 1}", "did you mean 'delay_s'?"},
      {"gnss:\n  delay_s: 0,2", "plane.yaml:2: gnss.delay_s: '0,2' is not a number; use a decimal point"},
      {"gnss: {delay_s: 220}", "220 is out of range; give a value from -1 to 1"},
      {"gnss: {delay_s: .nan}", "is not a number"},
      {"system: ins\nsystem: vins", "plane.yaml:2: system: is given twice"},
      {"system: best", "'best' is not a system; use ins, "},
      {"version: 2", "update Godwit"},
      {"camera: {delay_s: 0.1}", "camera: has no key 'width_px'"},
      {"camera: {R_b_c: [[0, 1, 0], [1, 0, 0], [0, 0, 1]]}", "camera.R_b_c: is a mirror, not a rotation"},
      {"camera: {R_b_c: [[2, 0, 0], [0, 1, 0], [0, 0, 1]]}", "camera.R_b_c: is not a rotation"},
      {"imu: [1", "is not valid YAML"},
      {"a: &a [*a]", "nested more than 32 deep"},
      {std::string(5000, '['), "nested more than 32 deep"},
  };
  for (const auto& fault : cases) {
    EXPECT_THAT(test::refusal([&] { return overlaid(fault.first); }), testing::HasSubstr(fault.second));
  }
}

TEST(ConfigFile, PastedSpacesAreReadAndTabsAndEmptyFilesAreNamed) {
  test::Scratch scratch;
  const auto load = [&](std::string_view text) { return ConfigNode::load(scratch.write("plane.yaml", text)); };
  EXPECT_EQ(load("gnss:\r\n\u00A0 delay_s:\u00A00.25").at("gnss").at("delay_s").as_double(), 0.25);
  EXPECT_THAT(test::refusal([&] { return load("gnss:\n\tdelay_s: 1"); }),
              testing::HasSubstr("plane.yaml:2: is indented with a tab"));
  EXPECT_THAT(test::refusal([&] { return load(""); }), testing::HasSubstr("plane.yaml: is empty"));
}

TEST(ConfigFile, AliasesCannotMultiplyWithoutBound) {
  std::string yaml = "a0: &a0 [1, 1, 1, 1]\n";
  for (int i = 1; i < 20; ++i) {
    const std::string below = "*a" + std::to_string(i - 1) + ",";
    yaml.append("a").append(std::to_string(i)).append(": &a").append(std::to_string(i)).append(" [");
    yaml.append(below).append(below).append(below).append(below).append("]\n");
  }
  EXPECT_THAT(test::refusal([&] { return overlaid(yaml); }), testing::HasSubstr("more than 200000 values"));
}

}  // namespace
}  // namespace godwit
