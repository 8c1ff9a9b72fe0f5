#include <gtest/gtest.h>

#include "odometry/odometry.hpp"
#include "simulation/camera/simulated_camera.hpp"
#include "simulation/ground/ground.hpp"

namespace godwit {
namespace {

/// A straight flight high over flat ground, with a narrow lens and a rolling shutter.
class HighFlight {
 public:
  static constexpr double kHeightM = 2500;
  static constexpr double kReadoutS = 0.025;
  static constexpr Lens kNarrow{1024, 768, 1117.65, 1117.65, 511.5, 383.5};

  HighFlight(std::uint32_t seed, bool shakes, const OdometryOptions& options = {})
      : odometry(kNarrow, kReadoutS, options),
        scenario_{.ground = {.relief = 0}, .rig = {.shake = shakes}},
        terrain_(make_terrain(scenario_, seed, 0)),
        camera_(scenario_, seed, {.lens = kNarrow, .R_b_c = Eigen::Matrix3d::Identity(), .readout_s = kReadoutS},
                terrain_) {}

  [[nodiscard]] static Pose truth(Time time) {
    const double t = to_seconds(time);
    return {so3_exp({0.06 * std::sin(2.3 * t), 0.02 * std::sin(1.7 * t), 0}) * so3_exp({0, 0, kPi / 2}),
            {28 * t, 0, -kHeightM}};
  }

  Tracking see(double t, bool may_steady) {
    const Time time = from_seconds(t);
    const ImageSample frame = camera_.expose(time, truth);
    const Pose T_s_c = truth(time);
    const Pose step = T_s_c.inverse() * truth(time + std::chrono::milliseconds(1));
    return odometry.track(ImageView{frame.pixels, frame.width_px, frame.height_px, frame.stride_bytes},
                          {time, T_s_c, T_s_c.R.row(2).transpose(), {1e3 * so3_log(step.R), 1e3 * step.t}, may_steady});
  }

  Odometry odometry;

 private:
  Scenario scenario_;
  Terrain terrain_;
  SimulatedCamera camera_;
};

/// Of the whitened residuals of the finished keyframes.
double mean_misfit(const Scene& scene) {
  double sum = 0;
  int count = 0;
  for (const Landmark& point : scene.points()) {
    if (point.is_dead || point.observation_count < 5) continue;
    for (const Observation& seen : point.seen().first(point.observation_count - 1)) {
      const Eigen::Vector3d point_c = scene.keyframe(seen.keyframe).T_m_c.to_local(point.position_m);
      sum += whitened_residual(point_c, seen.normalised, seen.whitening).norm();
      ++count;
    }
  }
  return sum / count;
}

TEST(ShakyCamera, SteadiedKeyframesLoseMuchOfTheirJello) {
  for (const std::uint32_t seed : {1001, 1002}) {
    std::array<double, 2> misfits{};
    for (const bool may_steady : {false, true}) {
      HighFlight flight(seed, true);
      for (int i = 0; i < 400; ++i) flight.see(0.2 * i, may_steady);
      const Scene& scene = flight.odometry.scene();
      EXPECT_EQ(scene.keyframe(scene.newest() - 1).frames > 5, may_steady) << seed;
      EXPECT_EQ(flight.odometry.restarts(), 0) << seed;
      misfits[may_steady ? 1 : 0] = mean_misfit(scene);
    }
    EXPECT_LT(misfits[1], 0.75 * misfits[0]) << seed;
  }
}

TEST(ShakyCamera, SteadyingAddsNoErrorWhileTheAircraftRolls) {
  for (const std::uint32_t seed : {1001, 1002}) {
    std::array<double, 2> misfits{};
    for (const bool may_steady : {false, true}) {
      HighFlight flight(seed, false, {.steadying = {.least_variance = 0}});
      for (int i = 0; i < 300; ++i) flight.see(0.2 * i, may_steady);
      misfits[may_steady ? 1 : 0] = mean_misfit(flight.odometry.scene());
    }
    EXPECT_LT(misfits[1], 0.6 * misfits[0]) << seed;
  }
}

TEST(ShakyCamera, ACalmOneIsNotSteadied) {
  HighFlight flight(1001, false);
  for (int i = 0; i < 150; ++i) {
    flight.see(0.2 * i, true);
    ASSERT_FALSE(i > 50 && flight.odometry.is_steadying()) << i;
  }
}

}  // namespace
}  // namespace godwit
