// Uses every public header, type, member and function of Godwit 0.1.0. Its arguments are a map file and another file.
// Each struct is filled by name, which pins its members' names, and so also their order.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <godwit/calibration.hpp>
#include <godwit/config.hpp>
#include <godwit/estimate.hpp>
#include <godwit/geodetic.hpp>
#include <godwit/lens.hpp>
#include <godwit/map.hpp>
#include <godwit/navigator.hpp>
#include <godwit/samples.hpp>
#include <stdexcept>
#include <type_traits>

#define CHECK(condition) check(condition, #condition, __LINE__)

namespace {

using namespace std::chrono_literals;
using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr double kNorthRadiusM = 6'373'000;
constexpr int kWidthPx = 192;
constexpr int kHeightPx = 144;

static_assert(std::is_same_v<godwit::Time, std::chrono::nanoseconds>);
static_assert(godwit::from_seconds(1.5) == 1500ms && godwit::to_seconds(250ms) == 0.25);
static_assert(std::is_nothrow_move_constructible_v<godwit::Navigator> &&
              std::is_nothrow_move_assignable_v<godwit::Navigator>);

void check(bool holds, const char* condition, int line) {
  if (holds) return;
  std::fprintf(stderr, "user.cpp:%d: %s\n", line, condition);
  std::exit(1);
}

template <typename Error, typename Call>
bool throws(Call call) {
  try {
    call();
  } catch (const Error&) {
    return true;
  }
  return false;
}

godwit::Config whole_config(godwit::System system, const char* map_file) {
  const godwit::Lens lens{.width_px = kWidthPx,
                          .height_px = kHeightPx,
                          .fx_px = 170,
                          .fy_px = 170,
                          .cx_px = 95.5,
                          .cy_px = 71.5,
                          .distortion = system == godwit::System::kVns ? godwit::Distortion::kEquidistant
                                                                       : godwit::Distortion::kRadialTangential,
                          .coefficients = {-0.01, 0, 0, 0, 0}};
  const auto known_to = [](double sigma) {
    return godwit::Uncertain3{.value = Vector3d::Zero(), .sigma = Vector3d::Constant(sigma)};
  };
  const std::shared_ptr<const godwit::Map> map = godwit::open_map_file(std::filesystem::path(map_file));
  return {
      .system = system,
      .imu = godwit::ImuCalibration{.gyro_noise_density = 1e-3,
                                    .gyro_random_walk = 5e-5,
                                    .accel_noise_density = 3e-2,
                                    .accel_random_walk = 1e-3,
                                    .gyro_bias_sigma_radps = 0.01,
                                    .accel_bias_sigma_mps2 = 0.2,
                                    .scale_error = 0.005},
      .mag = godwit::MagCalibration{.noise_nt = 300,
                                    .bias_b_nt = Vector3d::Zero(),
                                    .bias_sigma_nt = 2000,
                                    .bias_random_walk = 10,
                                    .model_sigma_nt = 200},
      .baro = godwit::BaroCalibration{.noise_pa = 12},
      .airspeed =
          godwit::AirspeedCalibration{.noise_mps = 0.5, .flow_angle_noise_rad = 0.006, .scale = 1, .scale_sigma = 0.1},
      .gnss = godwit::GnssCalibration{.delay_s = 0,
                                      .delay_sigma_s = 0.15,
                                      .sigma_horizontal_m = 2.5,
                                      .sigma_vertical_m = 5,
                                      .sigma_velocity_mps = 0.3,
                                      .offset_sigma_m = 2,
                                      .offset_random_walk = 0.03},
      .camera = godwit::CameraCalibration{.lens = lens,
                                          .R_b_c = godwit::CameraCalibration{}.R_b_c,
                                          .position_b = Vector3d(0.1, 0, 0),
                                          .delay_s = 0,
                                          .mount_sigma_rad = 0.03,
                                          .delay_sigma_s = 0.05,
                                          .focal_sigma = 0.01},
      .decimal_year = 2026,
      .start_position = godwit::Geodetic{.lat_rad = 0.87, .lon_rad = 0, .alt_m = 500},
      .alignment = godwit::Alignment{.R_n_b = Matrix3d::Identity(),
                                     .attitude_sigma_rad = 0.02,
                                     .gyro_bias_b = known_to(1e-3),
                                     .accel_bias_b = known_to(0.1),
                                     .mag_bias_b_nt = known_to(1000),
                                     .field_deviation_n_nt = known_to(200)},
      .weather_averaging_s = 60,
      .map = system == godwit::System::kTight ? map : nullptr,
      .map_offset_sigma_m = 5};
}

/// North at 25 m/s through cloud for 30 s, the last ten without GNSS. Returns where it truly ends.
godwit::Geodetic fly(godwit::Navigator& navigator) {
  const std::vector<std::uint8_t> cloud(kWidthPx * kHeightPx, 128);
  godwit::Geodetic truth{0.87, 0, 500};
  for (godwit::Time time{}; time < 30s; time += 10ms) {
    truth.lat_rad = 0.87 + 25 * godwit::to_seconds(time) / kNorthRadiusM;
    // A real sensor never repeats itself.
    const double noise = std::sin(977 * godwit::to_seconds(time));
    if (time % 100ms == 0s) {
      navigator.push(godwit::MagSample{.time = time, .field_b_nt = {20'500 + 20 * noise, 400, 44'000}});
      navigator.push(godwit::BaroSample{
          .time = time, .pressure_pa = 95'461 + noise, .air_temperature_k = 285, .is_absolute = true});
      navigator.push(godwit::AirspeedSample{
          .time = time, .airspeed_mps = 25 + 0.1 * noise, .is_indicated = false, .alpha_rad = 0, .beta_rad = 0});
    }
    if (time % 200ms == 0s && time < 20s) {
      navigator.push(godwit::GnssSample{.time = time,
                                        .position = truth,
                                        .velocity_ne = Eigen::Vector2d(25, 0),
                                        .velocity_down_mps = 0,
                                        .sigma_horizontal_m = 2,
                                        .sigma_vertical_m = 4,
                                        .sigma_velocity_mps = 0.2});
    }
    navigator.push(
        godwit::ImuSample{.time = time, .rate_b = {1e-3 * noise, 0, 0}, .specific_force_b = {0.01 * noise, 0, -9.81}});
    if (time % 1s == 0s) {
      navigator.push(godwit::ImageSample{.time = time,
                                         .pixels = cloud.data(),
                                         .width_px = kWidthPx,
                                         .height_px = kHeightPx,
                                         .stride_bytes = kWidthPx});
    }
  }
  navigator.push(godwit::BaroSample{30s, NAN});
  return truth;
}

void check_estimate(const godwit::Estimate& estimate, const godwit::Geodetic& truth, godwit::System system) {
  CHECK(estimate.time == 29'990ms);
  CHECK(std::abs(estimate.position.lat_rad - truth.lat_rad) * kNorthRadiusM < 30);
  CHECK(std::abs(estimate.position.lon_rad) * kNorthRadiusM < 60 && std::abs(estimate.position.alt_m - 500) < 20);
  CHECK((estimate.velocity_n - Vector3d(25, 0, 0)).norm() < 3 && estimate.R_n_b(0, 0) > 0.98);
  CHECK(system != godwit::System::kTight || estimate.radius95_m.value_or(0) > 1);
  CHECK(estimate.aiding == godwit::Aiding::kAir && estimate.resets < 3);
  CHECK(estimate.wind_n && estimate.wind_n->norm() < 5);
  const godwit::AirData& air = estimate.air;
  CHECK(std::abs(air.true_airspeed_mps.value_or(0) - 25) < 1 && air.alpha_rad && air.beta_rad);
  CHECK(std::abs(air.pressure_altitude_m.value_or(0) - 500) < 5 && std::abs(air.climb_rate_mps.value_or(9)) < 1);
}

void check_health(const godwit::Health& health) {
  const godwit::SensorHealth& imu = health.imu;
  CHECK(imu.state == godwit::SensorState::kGood && imu.received == 3000 && imu.used > 2900 && imu.rejected == 0);
  CHECK(health.mag.received == 300 && health.airspeed.received == 300 && health.camera.received == 30);
  CHECK(health.baro.received == 301 && health.baro.skipped == 1);
  CHECK(health.gnss.state == godwit::SensorState::kSilent && health.gnss.used > 90);
  CHECK(health.tracked_points == 0 && health.vision_restarts == 0 && health.map.used == 0);
}

void check_names() {
  using godwit::Aiding;
  using godwit::SensorState;
  using godwit::System;
  const auto is = [](auto value, int number, std::string_view name) {
    return static_cast<int>(value) == number && godwit::to_string(value) == name;
  };
  CHECK(is(System::kIns, 0, "ins") && is(System::kVns, 1, "vns") && is(System::kIaVns, 2, "ia-vns") &&
        is(System::kVins, 3, "vins") && is(System::kTight, 4, "tight"));
  CHECK(is(Aiding::kNone, 0, "none") && is(Aiding::kAir, 1, "air") && is(Aiding::kVision, 2, "vision") &&
        is(Aiding::kMap, 3, "map") && is(Aiding::kGnss, 4, "gnss"));
  CHECK(is(SensorState::kAbsent, 0, "absent") && is(SensorState::kStarting, 1, "starting") &&
        is(SensorState::kGood, 2, "good") && is(SensorState::kFaulty, 3, "faulty") &&
        is(SensorState::kSilent, 4, "silent"));
  CHECK(godwit::parse_system("ia-vns") == System::kIaVns && !godwit::parse_system("no such system"));
  CHECK(godwit::needs_camera(System::kVins) && !godwit::needs_camera(System::kTight));
  CHECK(godwit::uses_camera(System::kTight) && !godwit::uses_camera(System::kIns));
}

/// A user's own tests may build what a Navigator returns.
void check_results_can_be_built() {
  const godwit::Estimate estimate{1s, {0.1, 0.2, 3},        Vector3d::Ones(), Matrix3d::Identity(),
                                  4,  godwit::Aiding::kMap, {5, 6, 7, 8, 9},  Vector3d::Zero(),
                                  10};
  CHECK(estimate.position.alt_m == 3 && estimate.air.climb_rate_mps == 9 && estimate.resets == 10);
  const godwit::SensorHealth one{godwit::SensorState::kGood, 1, 2, 3, 4};
  const godwit::Health health{{}, {}, {}, {}, {}, one, 5, 6, one};
  CHECK(health.camera.skipped == 3 && health.vision_restarts == 6 && health.map.rejected == 4);
}

}  // namespace

int main(int count, char** arguments) {
  CHECK(count == 3);
  check_names();
  check_results_can_be_built();
  CHECK(throws<std::runtime_error>([&] { return godwit::open_map_file(arguments[2]); }));
  CHECK(throws<std::invalid_argument>([] { return godwit::Navigator({.system = godwit::System::kVins}); }));

  godwit::Navigator navigator;
  CHECK(navigator.system() == godwit::System::kTight && !navigator.estimate());
  for (const char* name : {"ins", "vns", "ia-vns", "vins", "tight"}) {
    const godwit::System system = godwit::parse_system(name).value_or(godwit::System::kTight);
    godwit::Navigator made(whole_config(system, arguments[1]));
    navigator = std::move(made);
    const godwit::Geodetic truth = fly(navigator);

    const godwit::Navigator flown(std::move(navigator));
    CHECK(flown.system() == system);
    check_estimate(flown.estimate().value_or(godwit::Estimate{}), truth, system);
    check_health(flown.health());
    const godwit::Config calibration = flown.calibration();
    CHECK(calibration.baro.noise_pa == 12 && calibration.camera && calibration.camera->lens.width_px == kWidthPx);
    const std::vector<std::string> warnings = flown.warnings();
    CHECK(system != godwit::System::kTight || !warnings.empty());  // the map is of another place
  }
  std::puts("The C++ interface of 0.1.0 holds.");
}
