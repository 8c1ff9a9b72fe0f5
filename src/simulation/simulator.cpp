#include "simulation/simulator.hpp"

#include <cmath>

#include "files/config_file.hpp"
#include "files/cpu_time.hpp"
#include "simulation/camera/simulated_camera.hpp"
#include "simulation/camera/simulated_tracker.hpp"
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

Simulator::Simulator(const Scenario& scenario, std::uint32_t seed, bool with_camera, Outset outset)
    : scenario_(placed_on_its_ground(scenario)),
      mission_(draw_mission(scenario_, seed)),
      aircraft_(scenario_, mission_, seed),
      imu_(scenario_.sensors, seed),
      magnetometer_(scenario_.sensors.magnetometer, scenario_.faults, seed),
      air_data_(scenario_.sensors, seed),
      gnss_(scenario_.sensors.gnss_offset_m, scenario_.faults, seed),
      rig_(draw_camera_rig(scenario_, seed)),
      site_(site_frame_of(scenario_.site)),
      terrain_(make_terrain(scenario_, seed, mission_.bearing_rad)),
      has_camera_(with_camera),
      injector_(draw_field_faults(scenario_, seed), seed),
      config_(make_config(seed)),
      start_(truth().time),
      hobby_(scenario_.rig, seed, start_),
      schedule_(scenario_, seed, rig_.real, start_) {
  constexpr double kRailHeightM = 2;
  if (with_camera && scenario_.vision == Vision::kTracks) {
    tracker_ = std::make_unique<SimulatedTracker>(scenario_, seed, rig_.real, terrain_);
  } else if (with_camera) {
    camera_ = std::make_unique<SimulatedCamera>(scenario_, seed, rig_.real, terrain_);
  }
  if (outset == Outset::kOnCatapult)
    aircraft_.put_on_catapult(truth().body.position.alt_m - height_above_ground_m() + kRailHeightM);
  read_sensors();
}

Simulator::~Simulator() = default;

void Simulator::advance(const Controls& controls, const Eigen::Vector3d& added_wind_n) {
  aircraft_.set_added_wind(injector_.added_wind_n(truth().time) + added_wind_n);
  aircraft_.advance(controls);
  read_sensors();
}

double Simulator::height_above_ground_m() {
  const Eigen::Vector3d position_s = site_.pose_of(truth().body.position, truth().body.R_n_b).t;
  return terrain_.sample(position_s.head<2>()).z_m - position_s.z();
}

Config Simulator::true_calibration() const {
  Config config = config_;
  if (config.camera) config.camera = rig_.real;
  config.mag.bias_b_nt = hobby_.mag_bias_b_nt(magnetometer_.bias_b_nt(), truth());
  config.airspeed.scale = air_data_.airspeed_scale(truth()) / hobby_.airspeed_gain();
  config.gnss.delay_s = to_seconds(hobby_.gnss_delay());
  return config;
}

Config Simulator::make_config(std::uint32_t seed) const {
  Config config;
  config.camera = rig_.stated;
  config.map = make_scenario_map(scenario_, seed);
  config.odometry = scenario_.odometry;
  config.trail_mb = scenario_.map.trail_mb;
  config.decimal_year = scenario_.site.year + injector_.date_error_years();
  if (!scenario_.rig.data_sheets_only) add_true_figures(seed, config);
  merge_config(ConfigNode::parse(scenario_.config, "config"), config);
  if (!has_camera_) config.camera.reset();
  return config;
}

void Simulator::add_true_figures(std::uint32_t seed, Config& config) const {
  const SensorGrades& grades = scenario_.sensors;
  const TriadErrors& gyro = of_grade(kGyroGrades, grades.gyro);
  const TriadErrors& accel = of_grade(kAccelerometerGrades, grades.accelerometer);
  const MagnetometerErrors& mag = of_grade(kMagnetometerGrades, grades.magnetometer);
  const AirDataErrors& air = of_grade(kAirDataGrades, grades.air_data);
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
                .model_sigma_nt = 135,
                .soft_iron_sigma = mag.coupling};
  config.baro = {.noise_pa = of_grade(kBarometerGrades, grades.barometer).pressure_pa};
  config.airspeed = {.noise_mps = air.airspeed_mps, .flow_angle_noise_rad = air.flow_angle_rad, .scale_sigma = 0};
  config.gnss = {.delay_sigma_s = 0,
                 .sigma_horizontal_m = kGnssHorizontalM,
                 .sigma_vertical_m = kGnssVerticalM,
                 .sigma_velocity_mps = kGnssVelocityMps,
                 .offset_sigma_m = grades.gnss_offset_m,
                 .offset_random_walk = kIonosphereStepM / std::sqrt(kIonosphereHoldS)};
  if (grades.aligned) config.alignment = draw_alignment(seed);
  config.weather_averaging_s = 3;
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
  read_gnss();
  readings_.mag = magnetometer_.measure(now);
  readings_.baro = air_data_.measure_baro(now);
  readings_.airspeed = air_data_.measure_airspeed(now);
  readings_.imu = imu_.measure(now);
  hobby_.spoil(now, readings_.mag);
  hobby_.spoil(now, readings_.baro);
  hobby_.spoil(now, readings_.airspeed);
  hobby_.spoil(now, readings_.imu);
  readings_.frame.reset();
  readings_.tracks.reset();
  if (has_camera_) read_camera();
  if (injector_.faults().empty()) return;
  faulty_ = readings_;
  injector_.spoil(now, due_fix_, faulty_);
}

void Simulator::read_gnss() {
  const Truth& now = truth();
  readings_.gnss.reset();
  due_fix_.reset();
  // The receiver runs through the outage too, so that its noise does not depend on the outage's times.
  if ((now.time - start_) % kFixStep == Time::zero()) {
    coming_fix_ = gnss_.measure(now);
    if (coming_fix_) hobby_.spoil(*coming_fix_);
  }
  if (!coming_fix_ || coming_fix_->time != now.time) return;
  due_fix_ = coming_fix_;
  const double time_s = to_seconds(now.time);
  const bool is_denied = time_s > scenario_.time.gnss_loss_s && time_s < scenario_.time.gnss_return_s;
  if (!is_denied || scenario_.faults.false_gnss.holds(time_s)) readings_.gnss = coming_fix_;
}

void Simulator::read_camera() {
  const std::optional<FrameSchedule::Due> due = schedule_.step(truth());
  if (!due || !is_camera_on_) return;
  const double before_s = thread_cpu_s();
  injector_.follow(due->exposed, schedule_.body_pose(site_, due->exposed).R);
  const BodyPath body = [this](Time time) { return injector_.steadied(schedule_.body_pose(site_, time)); };
  if (tracker_) {
    readings_.tracks.emplace(tracker_->expose(due->exposed, body)).time = due->stamp;
  } else {
    readings_.frame.emplace(camera_->expose(due->exposed, body)).time = due->stamp;
  }
  render_cpu_s_ += thread_cpu_s() - before_s;
  ++frames_;
}

}  // namespace godwit
