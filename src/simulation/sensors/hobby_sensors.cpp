#include "simulation/sensors/hobby_sensors.hpp"

namespace godwit {

HobbySensors::Triad::Triad(Random& random, double scale, double coupling, double bias_sigma, double drift_sigma,
                           double noise_sigma)
    : gain(Eigen::Matrix3d::Identity()),
      bias(random.normal3(bias_sigma)),
      drift(random.normal3(drift_sigma)),
      noise(noise_sigma) {
  for (int i = 0; i < 9; ++i) gain(i) += random.normal(i % 4 == 0 ? scale : coupling);
}

HobbySensors::HobbySensors(const RigFlaws& flaws, std::uint32_t seed, Time start)
    : flaws_(flaws),
      start_(start),
      random_(seed, "hobby sensors"),
      gyro_(random_, 0.005, 0.003, 3e-3, 1e-3, 2e-3),
      accel_(random_, 0.005, 0.003, 0.1, 0.05, 0.04),
      compass_(random_, 0.02, 0.015, 1000, 2000, 200),
      airspeed_gain_(1 + random_.normal(0.08)),
      static_port_share_(random_.normal(0.06)),
      wander_key_(random_.bits()),
      motor_(seed),
      tremor_radps_(random_.normal3(0.005)),
      tremor_mps2_(random_.normal3(0.6)) {}

void HobbySensors::spoil(const Truth& truth, ImuSample& sample) {
  constexpr double kWarmingS = 300;
  if (flaws_.shake) {
    const double tremor = motor_.at(to_seconds(truth.time));
    sample.rate_b += tremor * tremor_radps_;
    sample.specific_force_b += tremor * tremor_mps2_;
  }
  if (!flaws_.sensors) return;
  const double warmth = 1 - std::exp(-to_seconds(truth.time - start_) / kWarmingS);
  sample.rate_b = gyro_.spoilt(sample.rate_b, warmth, random_);
  sample.specific_force_b = accel_.spoilt(sample.specific_force_b, warmth, random_);
}

void HobbySensors::spoil(const Truth& truth, MagSample& sample) {
  if (flaws_.sensors) sample.field_b_nt = compass_.spoilt(sample.field_b_nt, truth.throttle, random_);
}

Eigen::Vector3d HobbySensors::mag_bias_b_nt(const Eigen::Vector3d& own_b_nt, const Truth& truth) const {
  if (!flaws_.sensors) return own_b_nt;
  return compass_.gain * own_b_nt + compass_.bias + truth.throttle * compass_.drift;
}

void HobbySensors::spoil(const Truth& truth, BaroSample& sample) const {
  if (!flaws_.sensors) return;
  sample.pressure_pa += static_port_share_ * truth.air.density_kgpm3 / 2 * square(truth.flow.airspeed_mps);
  sample.air_temperature_k.reset();
}

void HobbySensors::spoil(const Truth& truth, AirspeedSample& sample) const {
  constexpr double kSeaLevelKgpm3 = 1.225;
  if (!flaws_.sensors) return;
  sample = {.time = sample.time,
            .airspeed_mps = sample.airspeed_mps * airspeed_gain_ * std::sqrt(truth.air.density_kgpm3 / kSeaLevelKgpm3),
            .is_indicated = true};
}

void HobbySensors::spoil(GnssSample& fix) const {
  if (!flaws_.sensors) return;
  const auto wander_m = [&](int axis, double sigma_m) {
    return noise_at(subkey(wander_key_, axis), {{50, sigma_m}}, {to_seconds(fix.time), 0.5});
  };
  fix.position = LocalEarth(fix.position).moved({wander_m(0, 1), wander_m(1, 1), wander_m(2, 2)});
  fix.time += gnss_delay();
}

}  // namespace godwit
