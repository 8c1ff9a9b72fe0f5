#include "simulation/simulator.hpp"

#include <cmath>

#include "files/cpu_time.hpp"
#include "simulation/camera/simulated_camera.hpp"
#include "simulation/ground/degraded_map.hpp"
#include "simulation/ground/ground.hpp"

namespace godwit {
namespace {

constexpr Time kFixStep = std::chrono::seconds(1);

/// The truth, wrong by a share of itself.
Uncertain3 perturbed(const Eigen::Vector3d& truth, double share, Random& random) {
  return {truth + truth.cwiseProduct(random.normal3(share)), share * truth.cwiseAbs()};
}

}  // namespace

Simulator::Simulator(const Scenario& scenario, std::uint32_t seed, bool with_camera)
    : scenario_(placed_on_its_ground(scenario)),
      mission_(draw_mission(scenario_, seed)),
      aircraft_(scenario_, mission_, seed),
      imu_(scenario_.sensors, seed),
      magnetometer_(scenario_.sensors.magnetometer, scenario_.faults, seed),
      air_data_(scenario_.sensors, seed),
      gnss_(scenario_.faults, seed),
      rig_(draw_camera_rig(scenario_, seed)),
      site_(site_frame_of(scenario_.site)),
      terrain_(make_terrain(scenario_, seed, mission_.bearing_rad)),
      camera_(with_camera ? std::make_unique<SimulatedCamera>(scenario_, seed, rig_.real, terrain_) : nullptr),
      config_(make_config(seed)),
      start_(truth().time) {
  read_sensors();
}

Simulator::~Simulator() = default;

void Simulator::advance(const Controls& controls) {
  aircraft_.advance(controls);
  read_sensors();
}

double Simulator::height_above_ground_m() {
  const Eigen::Vector3d position_s = site_.pose_of(truth().body.position, truth().body.R_n_b).t;
  return terrain_.sample(position_s.head<2>()).z_m - position_s.z();
}

Config Simulator::make_config(std::uint32_t seed) const {
  const SensorGrades& grades = scenario_.sensors;
  const TriadErrors& gyro = of_grade(kGyroGrades, grades.gyro);
  const TriadErrors& accel = of_grade(kAccelerometerGrades, grades.accelerometer);
  const MagnetometerErrors& mag = of_grade(kMagnetometerGrades, grades.magnetometer);
  const AirDataErrors& air = of_grade(kAirDataGrades, grades.air_data);
  Config config;
  config.imu = {.gyro_noise_density = gyro.noise_density,
                .gyro_random_walk = gyro.drift,
                .accel_noise_density = accel.noise_density,
                .accel_random_walk = accel.drift,
                .gyro_bias_sigma_radps = gyro.turn_on_bias,
                .accel_bias_sigma_mps2 = accel.turn_on_bias,
                .scale_error = std::max({gyro.scale, gyro.coupling, accel.scale, accel.coupling})};
  config.mag = {.noise_nt = magnetometer_.noise_nt(),
                .bias_sigma_nt = std::hypot(mag.hard_iron_nt, mag.turn_on_bias_nt),
                .bias_random_walk = 0,
                .model_sigma_nt = 135};
  config.baro = {.noise_pa = of_grade(kBarometerGrades, grades.barometer).pressure_pa};
  config.airspeed = {.noise_mps = air.airspeed_mps, .flow_angle_noise_rad = air.flow_angle_rad, .scale_sigma = 0};
  config.gnss = {.delay_sigma_s = 0,
                 .sigma_horizontal_m = kGnssHorizontalM,
                 .sigma_vertical_m = kGnssVerticalM,
                 .sigma_velocity_mps = kGnssVelocityMps,
                 .offset_sigma_m = kIonosphereM,
                 .offset_random_walk = kIonosphereStepM / std::sqrt(kIonosphereHoldS)};
  if (camera_) config.camera = rig_.stated;
  config.map = make_scenario_map(scenario_, seed);
  config.decimal_year = scenario_.site.year;
  if (grades.aligned) config.alignment = draw_alignment(seed);
  config.weather_averaging_s = 3;
  return config;
}

Alignment Simulator::draw_alignment(std::uint32_t seed) const {
  Random random(seed, "alignment");
  const double angle_sigma_rad = of_grade(kAttitudeAlignmentGradesRad, scenario_.sensors.attitude_alignment);
  const double share = of_grade(kBiasAlignmentGrades, scenario_.sensors.bias_alignment);
  const double angle_rad = random.normal(angle_sigma_rad);
  return {.R_n_b = truth().body.R_n_b * so3_exp(angle_rad * random.direction()),
          .attitude_sigma_rad = angle_sigma_rad / std::numbers::sqrt3,
          .gyro_bias_b = perturbed(imu_.gyro_error_b(truth()), share, random),
          .accel_bias_b = perturbed(imu_.accel_error_b(truth()), share, random),
          .mag_bias_b_nt = perturbed(magnetometer_.error_b_nt(truth()), share, random),
          .field_deviation_n_nt = perturbed(aircraft_.field_deviation_n_nt(), 10 * share, random)};
}

void Simulator::read_sensors() {
  const Truth& now = truth();
  readings_.gnss.reset();
  if ((now.time - start_) % kFixStep == Time::zero()) {
    // The receiver runs through the outage too, so that its noise does not depend on the outage's times.
    const std::optional<GnssSample> fix = gnss_.measure(now);
    const double time_s = to_seconds(now.time);
    const bool is_denied = time_s > scenario_.time.gnss_loss_s && time_s < scenario_.time.gnss_return_s;
    if (!is_denied || scenario_.faults.false_gnss.holds(time_s)) readings_.gnss = fix;
  }
  readings_.mag = magnetometer_.measure(now);
  readings_.baro = air_data_.measure_baro(now);
  readings_.airspeed = air_data_.measure_airspeed(now);
  readings_.imu = imu_.measure(now);
  readings_.frame.reset();
  if (camera_) read_camera();
}

void Simulator::read_camera() {
  const Time lag = from_seconds(rig_.real.delay_s);
  const std::int64_t steps_late = std::max<std::int64_t>(0, (lag + kSensorStep - Time(1)) / kSensorStep);
  recent_bodies_.push_back(truth().body);
  if (std::ssize(recent_bodies_) <= steps_late) return;
  const BodyState body = recent_bodies_.front();
  recent_bodies_.pop_front();

  const Time exposed = truth().time - steps_late * kSensorStep;
  if ((exposed - start_) % kFrameStep != Time::zero()) return;
  if (scenario_.faults.missing_frames.holds(to_seconds(exposed))) return;
  const double before_s = thread_cpu_s();
  ImageSample frame = camera_->expose(exposed, site_.pose_of(body.position, body.R_n_b));
  render_cpu_s_ += thread_cpu_s() - before_s;
  frame.time += lag;
  readings_.frame = frame;
  ++frames_;
}

}  // namespace godwit
