#pragma once

#include <cmath>

#include "tight/filter/averaging_gate.hpp"
#include "tight/sources/wind.hpp"

namespace godwit::tight {

struct AirspeedOptions {
  /// In m/s. The gust is a state, so this is only what it leaves; 10 m/s is a blocked tube.
  GateOptions speed_gate{.sigma = 0.2, .lasts_s = 1, .worst = 1.5, .hopeless = 10};
  /// In m/s. Wider, as a wing slips for a second or so in each roll.
  GateOptions sideslip_gate{.sigma = 0.4, .lasts_s = 1, .worst = 2, .hopeless = 15};
  /// As a share. Even a trusted scale has this much, since an offset passes for one.
  double least_scale_sigma = 0.015;
  /// As a share. The scale also takes up a guessed air temperature, and gusts that outlast a turn.
  double scale_bias = 0.03;
  /// An airframe that is trimmed askew, or an IMU that is mounted so, by about two degrees.
  double sideslip_offset_sigma_rad = 0.03;
  /// On the ground a gust can pass for flight, so the aircraft must also have moved this fast.
  double take_off_ground_speed_mps = 5;
};

/// The pitot tube, and the assumption that a wing flies into the wind.
class Airspeed final : public Source {
 public:
  static constexpr int kScale = state_index<Airspeed, 0>();
  static constexpr int kSideslipOffset = state_index<Airspeed, 1>();

  struct Record {
    AveragingGate<1> speed;
    AveragingGate<1> sideslip;

    void fuse(Msckf& filter) {
      speed.fuse(filter);
      sideslip.fuse(filter);
    }
  };

  explicit Airspeed(const Setup& setup, const AirspeedOptions& options = {})
      : options_(options), airspeed_(setup.config.airspeed) {}

  /// Airspeed, then the sideways part of the velocity through the air.
  [[nodiscard]] static Prediction<2, kSize> predict(const Moment& at) {
    const Vector& value = at.x.additive;
    Eigen::Vector3d air_n = at.then.velocity_n - Wind::steady_n(at.x);
    air_n.head<2>() -= value.segment<2>(Wind::kGust);
    const double speed_mps = std::max(air_n.norm(), 1.0);
    const Eigen::Vector3d right_n = at.then.R_n_b.col(1);
    const double scale = 1 + value[kScale];

    Prediction<2, kSize> air{.value = {scale * speed_mps, right_n.dot(air_n) + value[kSideslipOffset] * speed_mps}};
    Eigen::Matrix<double, 2, 3> by_air_n;
    by_air_n << scale * air_n.transpose() / speed_mps,
        (right_n + value[kSideslipOffset] * air_n / speed_mps).transpose();
    air.jacobian.middleCols<3>(kVelocity) = by_air_n * at.R_e_n.transpose();
    air.jacobian.middleCols<2>(Wind::kSteady) = air.jacobian.middleCols<2>(Wind::kGust) = -by_air_n.leftCols<2>();
    air.jacobian.block<1, 3>(1, kAttitude) = at.R_e_n * right_n.cross(air_n);
    air.jacobian(0, kScale) = air.jacobian(1, kSideslipOffset) = speed_mps;
    return air;
  }

  void declare(Prior& prior) const override {
    prior.states[kScale] = {.sigma = std::max(airspeed_.scale_sigma, options_.least_scale_sigma)};
    prior.states[kSideslipOffset] = {.sigma = options_.sideslip_offset_sigma_rad};
  }

  void start(Solution& solution) const override {
    solution.keep<Airspeed>({AveragingGate<1>(options_.speed_gate), AveragingGate<1>(options_.sideslip_gate)});
  }

  Outcome add(const AirspeedSample& sample, Context& context) {
    const Motion& now = context.filter().motion();
    context.air.add(sample, now.position.alt_m);
    const double speed_mps = context.air.true_airspeed_mps_of(sample, now.position.alt_m);
    is_flying_ =
        speed_mps > kSlowestFlightMps && (is_flying_ || now.velocity_n.norm() > options_.take_off_ground_speed_mps);
    if (!is_flying_) return Outcome::kWaiting;
    context.bank.for_each([&](Solution& solution) {
      using Value = AveragingGate<1>::Values;
      const Motion then = solution.motion_at(context.history, sample.time);
      const Prediction<2, kSize> air = predict(solution.moment(then));
      Record& record = solution.record<Airspeed>();
      record.speed.add(Value(speed_mps), {air.value.row(0), air.jacobian.row(0)}, square(airspeed_.noise_mps));
      // Without a vane the sideslip is taken as zero.
      record.sideslip.add(Value(speed_mps * std::sin(sample.beta_rad.value_or(0))),
                          {air.value.row(1), air.jacobian.row(1)}, square(speed_mps * airspeed_.flow_angle_noise_rad));
    });
    return context.bank.main().record<Airspeed>().speed.outcome();
  }

  void on_heading_reset(Msckf& filter) const override {
    filter.replace(kScale, 0);
    filter.reinitialise(kScale, square(airspeed_.scale_sigma));
    filter.replace(kSideslipOffset, 0);
    filter.reinitialise(kSideslipOffset, square(options_.sideslip_offset_sigma_rad));
  }

  void describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& /*position_covariance_n*/) const override {
    if (!context.bank.main().record<Airspeed>().speed.is_live(context.now())) return;
    estimate.aiding = std::max(estimate.aiding, Aiding::kAir);
    estimate.wind_n = Wind::steady_n(context.filter().state());
  }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    const double scale = 1 + filter.state().additive[kScale];
    config.airspeed.scale /= scale;
    sigmas.airspeed_scale = config.airspeed.scale * std::hypot(filter.sigma(kScale) / scale, options_.scale_bias);
  }

 private:
  AirspeedOptions options_;
  AirspeedCalibration airspeed_;
  bool is_flying_ = false;
};

}  // namespace godwit::tight
