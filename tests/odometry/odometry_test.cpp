#include "odometry/odometry.hpp"

#include <gtest/gtest.h>

#include "simulation/camera/simulated_camera.hpp"
#include "simulation/ground/ground.hpp"

namespace godwit {
namespace {

const Lens kPinhole{1024, 768, 1117.65, 1117.65, 511.5, 383.5, Distortion::kRadialTangential, {-0.1}};

/// Rendered frames of a straight flight at 28 m/s. Dead reckoning has a wind of 1 m/s wrong, and a drifting gyro.
class Overflight {
 public:
  Overflight(const Lens& lens, double height_m, double relief, const OdometryOptions& options = {})
      : odometry(lens, 0, options),
        scenario_{.ground = {.relief = relief}},
        terrain_(make_terrain(scenario_, 1001, 0)),
        camera_(scenario_, 1001, {.lens = lens, .R_b_c = Eigen::Matrix3d::Identity()}, terrain_),
        height_m_(height_m) {}

  [[nodiscard]] Pose truth(double t) const {
    return {so3_exp({0.02 * std::sin(t), 0.03 * std::sin(0.7 * t), kPi / 2 + 0.02 * std::sin(0.3 * t)}),
            {28 * t, 3 * std::sin(0.2 * t), -height_m_}};
  }

  /// The frame is taken `elsewhere_m` from where dead reckoning believes.
  Tracking see(double t, double elsewhere_m = 0) {
    const Pose T_s_c = truth(t);
    const ImageSample frame = camera_.expose(from_seconds(t), {T_s_c.R, T_s_c.t + Eigen::Vector3d(0, elsewhere_m, 0)});
    return odometry.track(ImageView{frame.pixels, frame.width_px, frame.height_px, frame.stride_bytes}, guess(t));
  }

  [[nodiscard]] FrameGuess guess(double t) const {
    const Pose T_s_c = truth(t);
    return {from_seconds(t),
            {so3_exp({3e-4 * t, 0, 5e-4 * t}) * T_s_c.R, T_s_c.t + Eigen::Vector3d(0.7, 0.7, 0) * t},
            T_s_c.R.row(2).transpose()};
  }

  /// The error of the second half of a flight as a share of its length, with the scale taken from the first half.
  double drift(double interval_s, int frames) {
    std::vector<std::pair<Pose, Pose>> poses;
    for (int i = 0; i <= frames; ++i) {
      if (see(i * interval_s) == Tracking::kKeyframe) poses.emplace_back(odometry.fit().T_m_c, truth(i * interval_s));
    }
    const auto& [first_m, first_s] = poses.at(2);
    const auto& [middle_m, middle_s] = poses[poses.size() / 2];
    const double scale = (middle_s.t - first_s.t).norm() / (middle_m.t - first_m.t).norm();
    const Eigen::Vector3d flown_c = middle_s.to_local(poses.back().second.t);
    return (scale * middle_m.to_local(poses.back().first.t) - flown_c).norm() / flown_c.norm();
  }

  Odometry odometry;

 private:
  Scenario scenario_;
  Terrain terrain_;
  SimulatedCamera camera_;
  double height_m_;
};

TEST(Odometry, FollowsHighAndLowFastAndSlowOverHillsAndFlatGround) {
  struct Case {
    double height_m, relief, interval_s;
    int frames;
  };
  for (const Case& c : {Case{100, 0, 0.1, 120}, {3000, 1, 0.5, 250}, {500, 1, 3, 25}}) {
    Overflight flight(kPinhole, c.height_m, c.relief);
    EXPECT_LT(flight.drift(c.interval_s, c.frames), 0.003) << c.height_m;
    EXPECT_EQ(flight.odometry.restarts(), 0) << c.height_m;
  }
}

TEST(Odometry, FollowsThroughAFisheyeAndOnAHalvedLargeImage) {
  const Lens fisheye{800, 600, 520, 520, 400, 300, Distortion::kEquidistant, {-0.02, 0.005}};
  const Lens large{2048, 1536, 2200, 2200, 1020, 770};
  for (const Lens& lens : {fisheye, large}) EXPECT_LT(Overflight(lens, 600, 1).drift(0.5, 70), 0.003) << lens.width_px;
}

TEST(Odometry, AsPublishedHoldsItsKeyframesAndStillFollows) {
  for (const bool is_as_published : {true, false}) {
    Overflight flight(kPinhole, 600, 1, {.is_as_published = is_as_published});
    EXPECT_LT(flight.drift(0.3, 100), 0.003);
    const Scene& scene = flight.odometry.scene();
    const std::int64_t last = scene.newest();
    const Eigen::Vector3d place_m = scene.keyframe(last).T_m_c.t;
    for (int i = 101; scene.newest() == last; ++i) flight.see(0.3 * i);
    EXPECT_EQ(scene.keyframe(last).T_m_c.t == place_m, is_as_published);
  }
}

TEST(Odometry, KeepsItsSceneThroughBlankFramesAndBeginsAnotherOverStrangeGround) {
  Overflight flight(kPinhole, 1000, 1);
  for (int i = 0; i < 30; ++i) flight.see(0.3 * i);
  const std::vector<std::uint8_t> grey(1024 * 768, 90);
  for (int i = 30; i < 50; ++i) {
    ASSERT_EQ(flight.odometry.track(ImageView{grey.data(), 1024, 768, 1024}, flight.guess(0.3 * i)), Tracking::kLost);
  }
  EXPECT_EQ(flight.see(15), Tracking::kKeyframe);
  EXPECT_EQ(flight.odometry.restarts(), 0);

  for (int i = 51; i < 70; ++i) flight.see(0.3 * i, 3000);
  EXPECT_EQ(flight.odometry.restarts(), 1);
  EXPECT_NE(flight.see(21, 3000), Tracking::kLost);
  EXPECT_GT(flight.odometry.fit().inliers, 25);
}

}  // namespace
}  // namespace godwit
