#pragma once

#include <string>

#include "simulation/aircraft/aircraft.hpp"
#include "simulation/sensors/sensor_grades.hpp"

// Each model turns the truth into a sample. Call measure() once for each sample, in order of time.
namespace godwit {

/// A random walk of unit steps, pulled back gently once it is 80 from zero.
[[nodiscard]] Eigen::Vector3d bounded_walk_step(const Eigen::Vector3d& walk, Random& random);

/// The errors of three gyroscopes or three accelerometers.
class TriadModel {
 public:
  TriadModel(const TriadErrors& errors, std::uint32_t seed, const std::string& name);

  /// Scale errors on the diagonal, cross couplings elsewhere.
  [[nodiscard]] const Eigen::Matrix3d& distortion() const { return distortion_; }
  [[nodiscard]] Eigen::Vector3d bias() const;
  /// The bias and the noise of the next sample.
  Eigen::Vector3d next_error();

 private:
  TriadErrors errors_;
  Eigen::Matrix3d distortion_;
  Eigen::Vector3d turn_on_bias_;
  Eigen::Vector3d walk_ = Eigen::Vector3d::Zero();
  Random drift_;
  Random noise_;
};

/// An IMU whose output is turned into body axes and moved to the centre of mass, by a mounting not quite known.
class ImuModel {
 public:
  ImuModel(const SensorGrades& grades, std::uint32_t seed);

  ImuSample measure(const Truth& truth);
  /// All of the error but the noise.
  [[nodiscard]] Eigen::Vector3d gyro_error_b(const Truth& truth) const;
  [[nodiscard]] Eigen::Vector3d accel_error_b(const Truth& truth) const;

 private:
  TriadModel gyro_;
  TriadModel accel_;
  Eigen::Matrix3d gyro_gain_b_;
  Eigen::Matrix3d accel_gain_b_;
  Eigen::Vector3d lever_error_b_;
  bool is_first_ = true;
  Eigen::Vector3d last_rate_b_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d last_reading_b_ = Eigen::Vector3d::Zero();
};

class MagnetometerModel {
 public:
  MagnetometerModel(Grade grade, const Faults& faults, std::uint32_t seed);

  MagSample measure(const Truth& truth);
  /// All of a healthy sensor's error but the noise.
  [[nodiscard]] Eigen::Vector3d error_b_nt(const Truth& truth) const;
  [[nodiscard]] const Eigen::Vector3d& bias_b_nt() const { return bias_b_nt_; }
  [[nodiscard]] double noise_nt() const { return noise_nt_; }

 private:
  double noise_nt_;
  Eigen::Matrix3d distortion_;
  Eigen::Vector3d bias_b_nt_;
  Eigen::Matrix3d fault_turn_;
  Eigen::Vector3d fault_at_full_throttle_nt_;
  Random noise_;
};

/// A scalar sensor whose constant bias and noise have the same sigma.
class BiasedGauge {
 public:
  BiasedGauge(double sigma, std::uint32_t seed, std::string_view name)
      : sigma_(sigma), random_(seed, name), bias_(random_.normal(sigma)) {}

  double measure(double truth) { return truth + bias_ + random_.normal(sigma_); }
  [[nodiscard]] double bias() const { return bias_; }

 private:
  double sigma_;
  Random random_;
  double bias_;
};

class AirDataModel {
 public:
  AirDataModel(const SensorGrades& grades, std::uint32_t seed);

  BaroSample measure_baro(const Truth& truth);
  AirspeedSample measure_airspeed(const Truth& truth);
  /// What would take the pitot's bias out at this speed.
  [[nodiscard]] double airspeed_scale(const Truth& truth) const {
    return 1 / (1 + airspeed_.bias() / truth.flow.airspeed_mps);
  }

 private:
  BiasedGauge pressure_;
  BiasedGauge temperature_;
  BiasedGauge airspeed_;
  BiasedGauge alpha_;
  BiasedGauge beta_;
};

class GnssModel {
 public:
  GnssModel(double offset_m, const Faults& faults, std::uint32_t seed);

  /// Empty when a flickering receiver misses its fix.
  std::optional<GnssSample> measure(const Truth& truth);

 private:
  Faults faults_;
  Random ionosphere_;
  Random position_noise_;
  Random velocity_noise_;
  Random fault_noise_;
  Eigen::Vector3d ionosphere_walk_;
  Eigen::Vector3d false_direction_n_;
  std::optional<double> last_ionosphere_step_s_;
};

}  // namespace godwit
