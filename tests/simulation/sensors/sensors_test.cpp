#include <gtest/gtest.h>

#include "simulation/scenario/scenario_file.hpp"
#include "simulation/simulator.hpp"

namespace godwit {
namespace {

/// The root mean square of all the axes of what it is given.
class Rms {
 public:
  void add(double value) {
    squares_ += value * value;
    ++count_;
  }
  void add(const Eigen::Vector3d& value) {
    for (const double axis : value) add(axis);
  }
  [[nodiscard]] double over(double expected) const { return std::sqrt(squares_ / count_) / expected; }

 private:
  double squares_ = 0;
  int count_ = 0;
};

Truth level_truth() {
  return {.body = {.position = {0.6, -1.5, 2700}, .velocity_n = {29, 0, 0}, .mass_kg = 19.5},
          .specific_force_b = {0, 0, -9.8},
          .field_n_nt = {22000, -900, 44000},
          .air = {72800, 270, 0.94},
          .flow = {29, 0, 0},
          .throttle = 0.5};
}

TEST(SensorModels, NoiseOfASampleIsAsSpecified) {
  const Truth truth = level_truth();
  ImuModel imu({}, 1);
  MagnetometerModel mag(Grade::kBaseline, {}, 1);
  AirDataModel air({}, 1);
  GnssModel gnss(8, {}, 1);
  Rms gyro, accel, field, pressure, temperature, airspeed, beta, north, down, velocity;
  const double root2 = std::numbers::sqrt2;
  for (int i = 0; i < 5000; ++i) {
    const ImuSample sample = imu.measure(truth);
    gyro.add(sample.rate_b - imu.gyro_error_b(truth));
    accel.add(sample.specific_force_b - truth.specific_force_b - imu.accel_error_b(truth));
    field.add(mag.measure(truth).field_b_nt - truth.field_n_nt - mag.error_b_nt(truth));
    const std::array baros{air.measure_baro(truth), air.measure_baro(truth)};
    pressure.add((baros[0].pressure_pa - baros[1].pressure_pa) / root2);
    temperature.add((baros[0].air_temperature_k.value_or(0) - baros[1].air_temperature_k.value_or(1)) / root2);
    const std::array flows{air.measure_airspeed(truth), air.measure_airspeed(truth)};
    airspeed.add((flows[0].airspeed_mps - flows[1].airspeed_mps) / root2);
    beta.add((flows[0].beta_rad.value_or(0) - flows[1].beta_rad.value_or(1)) / root2);
    const std::array fixes{gnss.measure(truth).value_or(GnssSample{}), gnss.measure(truth).value_or(GnssSample{})};
    const Eigen::Vector3d step_n = LocalEarth(fixes[0].position).step_to(fixes[1].position) / root2;
    north.add(step_n.x());
    down.add(step_n.z());
    velocity.add(fixes[0].velocity_down_mps.value_or(1));
  }
  EXPECT_NEAR(gyro.over(radians(0.043)), 1, 0.03);
  EXPECT_NEAR(accel.over(0.013), 1, 0.15);  // mostly the gyro's noise, differenced and times the lever arm
  EXPECT_NEAR(field.over(50), 1, 0.03);
  EXPECT_NEAR(pressure.over(100), 1, 0.03);
  EXPECT_NEAR(temperature.over(0.05), 1, 0.03);
  EXPECT_NEAR(airspeed.over(0.333), 1, 0.03);
  EXPECT_NEAR(beta.over(radians(0.333)), 1, 0.03);
  EXPECT_NEAR(north.over(2.12), 1, 0.03);
  EXPECT_NEAR(down.over(4.25), 1, 0.03);
  EXPECT_NEAR(velocity.over(0.0741), 1, 0.03);
}

TEST(SensorModels, ConstantErrorsFollowTheGrade) {
  const Truth truth = level_truth();
  const SensorGrades grades{.gyro = Grade::kWorst, .accelerometer = Grade::kBetter, .barometer = Grade::kWorse};
  Rms gyro, accel, field, pressure, position;
  for (int seed = 0; seed < 600; ++seed) {
    const ImuModel imu(grades, seed);
    gyro.add(imu.gyro_error_b(truth));
    accel.add(imu.accel_error_b(truth));
    field.add(MagnetometerModel(Grade::kWorse, {}, seed).error_b_nt(truth));
    pressure.add(AirDataModel(grades, seed).measure_baro(truth).pressure_pa - truth.air.pressure_pa);
    const GnssSample fix = GnssModel(8, {}, seed).measure(truth).value_or(GnssSample{});
    position.add(LocalEarth(truth.body.position).step_to(fix.position));
  }
  EXPECT_NEAR(gyro.over(radians(1.5)), 1, 0.06);
  EXPECT_NEAR(accel.over(0.0196), 1, 0.08);
  EXPECT_NEAR(field.over(std::hypot(350, 750)), 1, 0.06);
  EXPECT_NEAR(pressure.over(std::hypot(150, 150)), 1, 0.08);
  EXPECT_NEAR(position.over(std::hypot(8, 3)), 1, 0.06);
}

TEST(SensorModels, BiasWandersWithinItsBound) {
  Random random(1, "walk");
  Eigen::Vector3d walk = Eigen::Vector3d::Zero();
  double farthest = 0;
  for (int i = 0; i < 400'000; ++i) {
    walk = bounded_walk_step(walk, random);
    farthest = std::max(farthest, walk.cwiseAbs().maxCoeff());
  }
  EXPECT_NEAR(farthest, 115, 20);  // a free walk would be at about 630
}

TEST(Simulator, ChangingOneSensorLeavesTheOthersAlone) {
  Scenario worse;
  worse.sensors.magnetometer = Grade::kWorse;
  Simulator a({}, 5, false);
  Simulator b(worse, 5, false);
  for (int i = 0; i < 100; ++i) {
    a.advance({});
    b.advance({});
  }
  EXPECT_NE(a.readings().mag.field_b_nt, b.readings().mag.field_b_nt);
  EXPECT_EQ(a.readings().imu.specific_force_b, b.readings().imu.specific_force_b);
  EXPECT_EQ(a.readings().baro.pressure_pa, b.readings().baro.pressure_pa);
}

TEST(Simulator, AlignmentIsWrongByWhatItStates) {
  Rms attitude;
  Rms bias;
  for (int seed = 0; seed < 200; ++seed) {
    const Simulator simulator({}, seed, false);
    const Alignment alignment = simulator.config().alignment.value_or(Alignment{});
    attitude.add(so3_log(simulator.truth().body.R_n_b.transpose() * alignment.R_n_b).norm());
    const Eigen::Vector3d true_bias_b = ImuModel({}, seed).gyro_error_b(simulator.truth());
    bias.add((alignment.gyro_bias_b.value - true_bias_b).cwiseQuotient(true_bias_b));
  }
  EXPECT_NEAR(attitude.over(radians(0.1)), 1, 0.12);
  EXPECT_NEAR(bias.over(0.01), 1, 0.1);
}

/// The horizontal error of each fix, by its time, in a short flight with these settings.
std::map<int, double> fix_errors_m(const std::string& yaml) {
  Simulator simulator(parse_scenario(yaml, "test.yaml"), 1, false);
  std::map<int, double> errors_m;
  for (; simulator.truth().time <= std::chrono::seconds(9); simulator.advance({})) {
    if (const auto& fix = simulator.readings().gnss) {
      errors_m[static_cast<int>(to_seconds(fix->time))] =
          ground_distance_m(fix->position, simulator.truth().body.position);
    }
  }
  return errors_m;
}

std::string times_of(const std::map<int, double>& errors_m) {
  std::string times;
  for (const auto& entry : errors_m) times += std::to_string(entry.first);
  return times;
}

TEST(Simulator, DeniesFixesAfterTheLossUntilTheReturn) {
  EXPECT_EQ(times_of(fix_errors_m("time: {start_s: 0, gnss_loss_s: 3, gnss_return_s: 8}")), "012389");
}

TEST(Simulator, GnssFaultsActOnlyInTheirSpans) {
  const std::string start = "time: {start_s: 0, gnss_loss_s: 7}\nfaults: ";
  EXPECT_EQ(times_of(fix_errors_m(start + "{flickering_gnss: {from_s: 2, to_s: 6}}")), "012467");
  const auto wild_m = fix_errors_m(start + "{wild_gnss: {from_s: 4, to_s: 5}, wild_gnss_m: 5000}");
  EXPECT_GT(wild_m.at(4), 300);
  EXPECT_LT(wild_m.at(3) + wild_m.at(5), 60);
  const auto false_m =
      fix_errors_m(start + "{false_gnss: {from_s: 5}, false_gnss_step_m: 500, false_gnss_slide_mps: 50}");
  EXPECT_LT(false_m.at(4), 30);
  EXPECT_NEAR(false_m.at(9), 700, 30);
}

TEST(SensorModels, CompassFaultsTurnTheFieldAndFollowTheThrottle) {
  const auto reading_nt = [](const Faults& faults) {
    return MagnetometerModel(Grade::kBaseline, faults, 1).measure(level_truth()).field_b_nt;
  };
  EXPECT_NEAR(reading_nt({.compass_turn_deg = 90}).y(), reading_nt({}).x(), 1e-6);
  EXPECT_NEAR((reading_nt({.compass_throttle_nt = 8000}) - reading_nt({})).norm(), 4000, 1e-6);
}

}  // namespace
}  // namespace godwit
