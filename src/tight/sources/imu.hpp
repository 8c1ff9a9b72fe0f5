#pragma once

#include "tight/source.hpp"

namespace godwit::tight {

struct ImuOptions {
  /// Warmth, vibration or a change to the spare IMU moves a bias, in rad/s and m/s^2. Scale errors in hard flying push
  /// it less far than is notable.
  FailureOptions gyro{
      .least_sigma = radians(0.05), .most_sigma = radians(1.5), .per_hour = 0.3, .notable = radians(0.25)};
  FailureOptions accelerometer{.least_sigma = 0.05, .most_sigma = 1, .per_hour = 0.3, .notable = 0.45};
  /// A turn or a push that it missed or made up, in radians and m/s.
  FailureOptions turn{.least_sigma = 0.01, .most_sigma = 0.2, .per_hour = 0.2, .notable = 0.1};
  FailureOptions push{.least_sigma = 0.5, .most_sigma = 8, .per_hour = 0.05, .notable = 8};
  /// What an aircraft does unfelt while either is lost, as a random walk in rad and m/s per root second.
  double unfelt_turn = 0.12;
  double unfelt_push = 1.2;
};

/// How the IMU may be wrong. Its states are the scale and cross-axis errors. Left out, those pass for accelerations and
/// turns, and so bend the scale and the heading that the camera carries.
class Imu final : public Source {
 public:
  using Options = ImuOptions;
  static constexpr std::string_view kName = "imu";

  explicit Imu(const Setup& setup, const ImuOptions& options = {})
      : options_(options), gain_sigma_(setup.config.imu.scale_error) {}

  void declare(Prior& prior) const override {
    prior.declare(kGyroGain, Registry::states_of<Imu>(), {.sigma = gain_sigma_});
    prior.failures.push_back({Fault::kGyroDrift, kGyroBias, 3, options_.gyro, degrees(1)});
    prior.failures.push_back({Fault::kAccelDrift, kAccelBias, 3, options_.accelerometer});
    prior.failures.push_back({Fault::kGyroGlitch, kAttitude, 3, options_.turn, degrees(1)});
    prior.failures.push_back({Fault::kAccelGlitch, kVelocity, 3, options_.push});
  }

  /// The aircraft is taken to go on as in the last second, and the other sensors tell the rest.
  [[nodiscard]] ImuSample stand_in(ImuSample sample, ImuLoss loss, Context& context) const {
    const Stillness& second = context.watch.flight.stillness();
    Msckf& filter = context.filter;
    const double dt_s = to_seconds(sample.time - context.now());
    if (loss.gyro) {
      const Eigen::Vector3d down_b = filter.motion().R_n_b.row(2);
      sample.rate_b =
          filter.state().gyro_bias_b + down_b * down_b.dot(second.mean_rate_b() - filter.state().gyro_bias_b);
      filter.inflate(kAttitude, Eigen::Vector3d::Constant(square(options_.unfelt_turn) * dt_s));
      context.gyro_lost_at = sample.time;
    }
    if (loss.accelerometer) {
      sample.specific_force_b = second.mean_force_b();
      filter.inflate(kVelocity, Eigen::Vector3d::Constant(square(options_.unfelt_push) * dt_s));
    }
    return sample;
  }

  void on_tick(const Tick& tick, Context& context) override {
    const ImuExcess excess = context.watch.imu.take_excess();
    context.filter.inflate(kAttitude, Eigen::Vector3d::Constant(excess.attitude_rad2));
    context.filter.inflate(kVelocity, Eigen::Vector3d::Constant(excess.velocity_m2ps2));
    context.filter.inflate(kAccelBias, Eigen::Vector3d::Constant(excess.accel_bias_m2ps4));
    if (context.watch.imu.risen_mps2() > 0) context.monitor.suspect(Fault::kAccelDrift);
    context.filter.set_aided(tick.is_velocity_measured);
  }

  void hand_over(const Context& context, double /*gap_s*/, Handover& handover) const override {
    const Msckf& filter = context.filter;
    if (context.wants_restart) return;  // they were learned from what went wrong
    handover.gyro_bias_b = {filter.state().gyro_bias_b, 2 * filter.sigmas<3>(kGyroBias)};
    handover.accel_bias_b = {filter.state().accel_bias_b, 2 * filter.sigmas<3>(kAccelBias)};
  }

 private:
  ImuOptions options_;
  double gain_sigma_;
};

}  // namespace godwit::tight
