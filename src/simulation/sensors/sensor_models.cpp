#include "simulation/sensors/sensor_models.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

constexpr double kSampleStepS = to_seconds(kSensorStep);

Eigen::Matrix3d draw_distortion(double scale, double coupling, Random random) {
  Eigen::Matrix3d K;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) K(row, column) = random.normal(row == column ? scale : coupling);
  }
  return K;
}

Eigen::Matrix3d rotation_of(const Eigen::Vector3d& roll_pitch_yaw_rad) {
  return to_rotation({roll_pitch_yaw_rad.x(), roll_pitch_yaw_rad.y(), roll_pitch_yaw_rad.z()});
}

Eigen::Vector3d lever_acceleration_b(const Eigen::Vector3d& rate_b, const Eigen::Vector3d& last_rate_b,
                                     const Eigen::Vector3d& lever_b) {
  return rate_b.cross(rate_b.cross(lever_b)) + ((rate_b - last_rate_b) / kSampleStepS).cross(lever_b);
}

}  // namespace

Eigen::Vector3d bounded_walk_step(const Eigen::Vector3d& walk, Random& random) {
  constexpr double kBound = 80;
  constexpr double kPull = 0.005;
  return walk + random.normal3() - kPull * (walk - walk.cwiseMax(-kBound).cwiseMin(kBound));
}

TriadModel::TriadModel(const TriadErrors& errors, std::uint32_t seed, const std::string& name)
    : errors_(errors),
      distortion_(draw_distortion(errors.scale, errors.coupling, Random(seed, name + " scale"))),
      turn_on_bias_(Random(seed, name + " bias").normal3(errors.turn_on_bias)),
      drift_(seed, name + " drift"),
      noise_(seed, name + " noise") {}

Eigen::Vector3d TriadModel::bias() const { return turn_on_bias_ + errors_.drift * std::sqrt(kSampleStepS) * walk_; }

Eigen::Vector3d TriadModel::next_error() {
  walk_ = bounded_walk_step(walk_, drift_);
  return bias() + noise_.normal3(errors_.noise_density / std::sqrt(kSampleStepS));
}

ImuModel::ImuModel(const SensorGrades& grades, std::uint32_t seed)
    : gyro_(of_grade(kGyroGrades, grades.gyro), seed, "gyro"),
      accel_(of_grade(kAccelerometerGrades, grades.accelerometer), seed, "accelerometer") {
  Random random(seed, "IMU mounting");
  const Eigen::Vector3d angles_rad = random.normal3(radians(1)).cwiseProduct(Eigen::Vector3d(0.1, 2, 0.5));
  const Eigen::Matrix3d R_imu_b = rotation_of(angles_rad).transpose();
  const Eigen::Matrix3d believed_R_b_imu = rotation_of(angles_rad + random.normal3(radians(0.03)));
  const Eigen::Matrix3d accel_distortion = accel_.distortion().triangularView<Eigen::Lower>();
  gyro_gain_b_ = Eigen::Matrix3d::Identity() + believed_R_b_imu * gyro_.distortion() * R_imu_b;
  accel_gain_b_ = believed_R_b_imu * (Eigen::Matrix3d::Identity() + accel_distortion) * R_imu_b;
  lever_error_b_ = random.normal3(0.01);
}

ImuSample ImuModel::measure(const Truth& truth) {
  const Eigen::Vector3d& rate_b = truth.body.rate_b;
  const Eigen::Vector3d reading_b = gyro_gain_b_ * rate_b + gyro_.next_error();
  if (is_first_) {
    last_rate_b_ = rate_b;
    last_reading_b_ = reading_b;
    is_first_ = false;
  }
  const Eigen::Vector3d lever_b = Eigen::Vector3d(0.30, 0, 0.10) - centre_of_mass_b(truth.body.mass_kg);
  const Eigen::Vector3d force_b =
      accel_gain_b_ * (truth.specific_force_b + lever_acceleration_b(rate_b, last_rate_b_, lever_b)) -
      lever_acceleration_b(reading_b, last_reading_b_, lever_b + lever_error_b_) + accel_.next_error();
  last_rate_b_ = rate_b;
  last_reading_b_ = reading_b;
  return {truth.time, reading_b, force_b};
}

Eigen::Vector3d ImuModel::gyro_error_b(const Truth& truth) const {
  return gyro_gain_b_ * truth.body.rate_b - truth.body.rate_b + gyro_.bias();
}

Eigen::Vector3d ImuModel::accel_error_b(const Truth& truth) const {
  return accel_gain_b_ * truth.specific_force_b - truth.specific_force_b + accel_.bias();
}

MagnetometerModel::MagnetometerModel(Grade grade, const Faults& faults, std::uint32_t seed)
    : fault_turn_(so3_exp({0, 0, radians(faults.compass_turn_deg)})),
      fault_at_full_throttle_nt_(faults.compass_throttle_nt * Random(seed, "compass fault").direction()),
      noise_(seed, "magnetometer noise") {
  const MagnetometerErrors& errors = of_grade(kMagnetometerGrades, grade);
  noise_nt_ = errors.noise_density_nt / std::sqrt(kSampleStepS);
  distortion_ = draw_distortion(errors.scale, errors.coupling, Random(seed, "magnetometer scale"));
  bias_b_nt_ = Random(seed, "hard iron").normal3(errors.hard_iron_nt) +
               Random(seed, "magnetometer bias").normal3(errors.turn_on_bias_nt);
}

Eigen::Vector3d MagnetometerModel::error_b_nt(const Truth& truth) const {
  return distortion_ * (truth.body.R_n_b.transpose() * truth.field_n_nt) + bias_b_nt_;
}

MagSample MagnetometerModel::measure(const Truth& truth) {
  const Eigen::Vector3d healthy_b_nt =
      truth.body.R_n_b.transpose() * truth.field_n_nt + error_b_nt(truth) + noise_.normal3(noise_nt_);
  return {truth.time, fault_turn_ * healthy_b_nt + truth.throttle * fault_at_full_throttle_nt_};
}

AirDataModel::AirDataModel(const SensorGrades& grades, std::uint32_t seed)
    : pressure_(of_grade(kBarometerGrades, grades.barometer).pressure_pa, seed, "barometer"),
      temperature_(of_grade(kBarometerGrades, grades.barometer).temperature_k, seed, "thermometer"),
      airspeed_(of_grade(kAirDataGrades, grades.air_data).airspeed_mps, seed, "pitot"),
      alpha_(of_grade(kAirDataGrades, grades.air_data).flow_angle_rad, seed, "alpha vane"),
      beta_(of_grade(kAirDataGrades, grades.air_data).flow_angle_rad, seed, "beta vane") {}

BaroSample AirDataModel::measure_baro(const Truth& truth) {
  return {.time = truth.time,
          .pressure_pa = pressure_.measure(truth.air.pressure_pa),
          .air_temperature_k = temperature_.measure(truth.air.temperature_k)};
}

AirspeedSample AirDataModel::measure_airspeed(const Truth& truth) {
  return {.time = truth.time,
          .airspeed_mps = airspeed_.measure(truth.flow.airspeed_mps),
          .alpha_rad = alpha_.measure(truth.flow.alpha_rad),
          .beta_rad = beta_.measure(truth.flow.beta_rad)};
}

GnssModel::GnssModel(double offset_m, const Faults& faults, std::uint32_t seed)
    : faults_(faults),
      ionosphere_(seed, "ionosphere"),
      position_noise_(seed, "GNSS position"),
      velocity_noise_(seed, "GNSS velocity"),
      fault_noise_(seed, "GNSS faults"),
      ionosphere_walk_(ionosphere_.normal3(offset_m / kIonosphereStepM)) {
  const double bearing_rad = 2 * kPi * fault_noise_.uniform();
  false_direction_n_ << std::cos(bearing_rad), std::sin(bearing_rad), 0;
}

std::optional<GnssSample> GnssModel::measure(const Truth& truth) {
  const double time_s = to_seconds(truth.time);
  if (!last_ionosphere_step_s_) last_ionosphere_step_s_ = time_s;
  if (time_s - *last_ionosphere_step_s_ >= kIonosphereHoldS) {
    last_ionosphere_step_s_ = time_s;
    ionosphere_walk_ = bounded_walk_step(ionosphere_walk_, ionosphere_);
  }
  const Eigen::Vector3d sigma_m(kGnssHorizontalM, kGnssHorizontalM, kGnssVerticalM);
  Eigen::Vector3d error_n = kIonosphereStepM * ionosphere_walk_ + position_noise_.normal3().cwiseProduct(sigma_m);
  Eigen::Vector3d velocity_n = truth.body.velocity_n + velocity_noise_.normal3(kGnssVelocityMps);

  if (faults_.wild_gnss.holds(time_s)) {
    error_n += fault_noise_.normal3(faults_.wild_gnss_m);
    velocity_n += fault_noise_.normal3(faults_.velocity_spike_mps);
  }
  if (faults_.flickering_gnss.holds(time_s)) {
    if (std::llround(time_s) % 2 != 0) return std::nullopt;
    velocity_n += faults_.velocity_spike_mps * fault_noise_.direction();
  }
  if (faults_.false_gnss.holds(time_s)) {
    const double slid_m = faults_.false_gnss_slide_mps * (time_s - faults_.false_gnss.from_s);
    error_n += (faults_.false_gnss_step_m + slid_m) * false_direction_n_;
    velocity_n += faults_.false_gnss_slide_mps * false_direction_n_;
  }
  // Like a real receiver, it states its noise and knows nothing of the ionosphere's offset.
  return GnssSample{.time = truth.time,
                    .position = LocalEarth(truth.body.position).moved(error_n),
                    .velocity_ne = velocity_n.head<2>(),
                    .velocity_down_mps = velocity_n.z(),
                    .sigma_horizontal_m = kGnssHorizontalM,
                    .sigma_vertical_m = kGnssVerticalM,
                    .sigma_velocity_mps = kGnssVelocityMps};
}

}  // namespace godwit
