#pragma once

#include "simulation/aircraft/aircraft.hpp"
#include "simulation/motor.hpp"

namespace godwit {

/// What the flaws `sensors` and `shake` add to the samples of the paper's sensors.
class HobbySensors {
 public:
  HobbySensors(const RigFlaws& flaws, std::uint32_t seed, Time start);

  void spoil(const Truth& truth, ImuSample& sample);
  void spoil(const Truth& truth, MagSample& sample);
  void spoil(const Truth& truth, BaroSample& sample) const;
  void spoil(const Truth& truth, AirspeedSample& sample) const;
  /// It also moves the stamp to when the fix will be delivered.
  void spoil(GnssSample& fix) const;

  [[nodiscard]] Time gnss_delay() const { return std::chrono::milliseconds(flaws_.sensors ? 150 : 0); }
  [[nodiscard]] double airspeed_gain() const { return flaws_.sensors ? airspeed_gain_ : 1; }
  /// Of a compass that had `own_b_nt` before.
  [[nodiscard]] Eigen::Vector3d mag_bias_b_nt(const Eigen::Vector3d& own_b_nt, const Truth& truth) const;

 private:
  /// Three axes' errors.
  struct Triad {
    Triad(Random& random, double scale, double coupling, double bias_sigma, double drift_sigma, double noise_sigma);
    [[nodiscard]] Eigen::Vector3d spoilt(const Eigen::Vector3d& reading, double cause, Random& random) const {
      return gain * reading + bias + cause * drift + random.normal3(noise);
    }

    Eigen::Matrix3d gain;
    Eigen::Vector3d bias;
    Eigen::Vector3d drift;  // for a unit of its cause: full warmth, or full throttle
    double noise;
  };

  RigFlaws flaws_;
  Time start_;
  Random random_;
  Triad gyro_;
  Triad accel_;
  Triad compass_;
  double airspeed_gain_;
  double static_port_share_;  // of the dynamic pressure
  std::uint64_t wander_key_;
  MotorTremor motor_;
  Eigen::Vector3d tremor_radps_;
  Eigen::Vector3d tremor_mps2_;
};

}  // namespace godwit
