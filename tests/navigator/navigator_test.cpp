#include "godwit/navigator.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "core/earth/atmosphere.hpp"
#include "core/earth/ellipsoid.hpp"
#include "core/earth/magnetic_model.hpp"
#include "core/geometry/so3.hpp"
#include "support/numeric.hpp"

namespace godwit {
namespace {

/// A weaving flight at 25 m/s in a wind, with biased sensors at uneven rates and fixes that come 0.2 s late.
class Weave {
 public:
  explicit Weave(Config config) : navigator((config.decimal_year = 2026, config)) {}

  void fly_until(double end_s) {
    for (; to_seconds(time) < end_s; ++step_) {
      const double dt_s = step_ % 3 == 0 ? 0.013 : 0.008;
      position = LocalEarth(position).moved(velocity_n(to_seconds(time) + dt_s / 2) * dt_s);
      time += from_seconds(dt_s);
      sense(to_seconds(time));
    }
  }

  [[nodiscard]] Estimate estimate() const { return navigator.estimate().value(); }
  [[nodiscard]] double error_m() const { return LocalEarth(position).step_to(estimate().position).head<2>().norm(); }

  Navigator navigator;
  Time time{};
  Geodetic position{0.85, 0.25, 800};
  bool has_imu = true;
  bool has_gnss = true;
  bool has_compass = true;
  bool has_air_data = true;

 private:
  static double heading_rad(double t) { return 1 + 1.5 * std::sin(t / 10); }
  static Eigen::Matrix3d attitude(double t) {
    return to_rotation({.roll_rad = std::atan(25 * 0.15 * std::cos(t / 10) / 9.81), .yaw_rad = heading_rad(t)});
  }
  static Eigen::Vector3d velocity_n(double t) {
    return {25 * std::cos(heading_rad(t)) + 4, 25 * std::sin(heading_rad(t)) - 3, 0};
  }

  void sense(double t) {
    constexpr double kHalfS = 1e-3;
    const LocalEarth earth(position);
    const Eigen::Matrix3d R_b_n = attitude(t).transpose();
    if (has_compass && step_ % 5 == 0) {
      navigator.push(MagSample{time, R_b_n * field_n_nt_ + Eigen::Vector3d(900, -700, 300) + dice_.normal3(100)});
    }
    if (has_air_data && step_ % 7 == 0) {
      navigator.push(BaroSample{time, pressure_pa_at(700) + dice_.normal(5)});
      navigator.push(AirspeedSample{time, 25 / 1.05 + dice_.normal(0.3)});
    }
    if (has_gnss && step_ % 20 == 0) {
      navigator.push(GnssSample{time, earth.moved(dice_.normal3(0.5) - 0.2 * velocity_n(t - 0.1)),
                                (velocity_n(t - 0.2) + dice_.normal3(0.05)).head<2>(), 0});
    }
    if (!has_imu) return;
    const Eigen::Vector3d rate_b = so3_log(attitude(t - kHalfS).transpose() * attitude(t + kHalfS)) / (2 * kHalfS) +
                                   R_b_n * (earth.earth_rate_n() + earth.transport_rate_n(velocity_n(t)));
    const Eigen::Vector3d force_n =
        (velocity_n(t + kHalfS) - velocity_n(t - kHalfS)) / (2 * kHalfS) - earth.free_fall_n(velocity_n(t));
    navigator.push(ImuSample{time, rate_b + Eigen::Vector3d(0.004, -0.003, 0.005) + dice_.normal3(0.003),
                             R_b_n * force_n + Eigen::Vector3d(0.1, -0.05, 0.08) + dice_.normal3(0.05)});
  }

  test::Dice dice_{1001};
  int step_ = 0;
  Eigen::Vector3d field_n_nt_ = MagneticModel(2026).field_n(position);
};

class EachSystem : public testing::TestWithParam<System> {
 protected:
  Weave flight{{.system = GetParam()}};
};

INSTANTIATE_TEST_SUITE_P(Navigator, EachSystem, testing::Values(System::kIns, System::kTight),
                         [](const auto& test) { return std::string(to_string(test.param)); });

TEST_P(EachSystem, StartsInABankLearnsTheWindCoastsAndTakesGnssBack) {
  flight.fly_until(0.3);
  EXPECT_FALSE(flight.navigator.estimate());
  flight.fly_until(150);
  EXPECT_EQ(flight.estimate().aiding, Aiding::kGnss);
  EXPECT_LT(flight.error_m(), 1.5);  // the delay alone would make it 5
  EXPECT_LT((flight.estimate().wind_n.value() - Eigen::Vector3d(4, -3, 0)).norm(), 0.4);

  flight.has_gnss = false;
  flight.fly_until(270);
  EXPECT_EQ(flight.estimate().aiding, Aiding::kAir);
  EXPECT_EQ(flight.navigator.health().gnss.state, SensorState::kSilent);
  EXPECT_LT(flight.error_m(), 45);
  EXPECT_NEAR(flight.estimate().position.alt_m, 800, 2);
  EXPECT_EQ(flight.estimate().resets, 0);

  flight.has_gnss = true;
  flight.fly_until(285);
  EXPECT_LT(flight.error_m(), 2);
  EXPECT_EQ(flight.estimate().resets, 1);
}

TEST_P(EachSystem, NeedsOnlyTheImuAndGnss) {
  flight.has_compass = flight.has_air_data = false;
  flight.fly_until(100);
  flight.has_gnss = false;
  flight.fly_until(110);
  EXPECT_EQ(flight.estimate().aiding, Aiding::kNone);
  EXPECT_LT(flight.error_m(), 8);
  EXPECT_EQ(flight.navigator.health().mag.state, SensorState::kAbsent);
}

TEST_P(EachSystem, SkipsAndCountsBadSamplesWithNoEffect) {
  Weave clean({.system = GetParam()});
  flight.fly_until(20);
  const Time now = flight.time;
  const Eigen::Vector3d level(0, 0, -9.8);
  flight.navigator.push(ImuSample{now + Time(5), {NAN, 0, 0}, level});
  flight.navigator.push(ImuSample{now - Time(5), {0, 0, 0}, level});
  flight.navigator.push(ImuSample{now + std::chrono::hours(1), {0, 0, 0}, level});
  flight.navigator.push(ImuSample{Time::min(), {0, 0, 0}, level});
  flight.navigator.push(BaroSample{now, -1});
  flight.navigator.push(MagSample{now + std::chrono::hours(1), {2e4, 0, 4e4}});
  flight.navigator.push(GnssSample{now});
  flight.navigator.push(ImageSample{now});
  flight.fly_until(30);
  clean.fly_until(30);
  EXPECT_EQ(flight.error_m(), clean.error_m());
  const Health health = flight.navigator.health();
  EXPECT_THAT((std::vector{health.imu.skipped, health.baro.skipped, health.mag.skipped, health.gnss.skipped,
                           health.camera.skipped}),
              testing::ElementsAre(4, 1, 1, 1, 1));
}

TEST_P(EachSystem, StartsAfreshAfterALongGapInTheImu) {
  flight.fly_until(30);
  flight.has_imu = false;
  flight.fly_until(50);
  flight.has_imu = true;
  flight.fly_until(90);
  EXPECT_LT(flight.error_m(), 4);
  EXPECT_EQ(flight.estimate().resets, 1);
}

TEST(Navigator, TightCalibratesCompassAirspeedAndGnssDelay) {
  Weave flight({});
  flight.fly_until(200);
  const Config learned = flight.navigator.calibration();
  EXPECT_LT((learned.mag.bias_b_nt - Eigen::Vector3d(900, -700, 300)).norm(), 200);
  EXPECT_NEAR(learned.airspeed.scale, 1.05, 0.01);
  EXPECT_NEAR(learned.gnss.delay_s, 0.2, 0.03);

  Weave again(learned);
  again.fly_until(200);
  EXPECT_LT((again.navigator.calibration().mag.bias_b_nt - learned.mag.bias_b_nt).norm(), 100);
  EXPECT_NEAR(again.navigator.calibration().airspeed.scale, 1.05, 0.01);
}

TEST(Navigator, RefusesAConfigurationThatCannotWork) {
  const auto refusal = [](const char* text) {
    return testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr(text));
  };
  EXPECT_THAT([] { return Navigator({.system = System::kVins}); }, refusal("vins needs a camera"));
  EXPECT_THAT([] { return Navigator({.imu = {.gyro_noise_density = NAN}}); }, refusal("imu.gyro_noise_density"));
  const CameraCalibration mirrored{.lens = {640, 480, 500, 500, 320, 240}, .R_b_c = -Eigen::Matrix3d::Identity()};
  EXPECT_THAT([&] { return Navigator({.camera = mirrored}); }, refusal("camera.R_b_c: is a mirror"));
}

}  // namespace
}  // namespace godwit
