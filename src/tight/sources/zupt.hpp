#pragma once

#include <utility>

#include "tight/source.hpp"

namespace godwit::tight {

struct ZuptOptions {
  /// How long a walk keeps its speed and its way.
  double walk_lasts_s = 5;
  /// Whatever is slower than a wing may hold its place, drift with the wind or go on its way for minutes.
  double hover_sigma_mps = 7;
  double hover_lasts_s = 60;
  /// Only keyframes reach the filter, and a hover makes none. After this long with none, it has moved less than this
  /// share of its height.
  double no_keyframe_s = 4;
  double keyframe_share = 0.05;
  /// With no source of velocity at all, the sigma passes the first of these. The second then says only that the
  /// aircraft is no rocket, which keeps pitch and bank from running away.
  double adrift_sigma_mps = 15;
  double rocket_sigma_mps = 25;
  /// Of the mean rate over a second at rest, beyond what its own scatter tells.
  double resting_rate_radps = 2e-4;
};

/// Zero-velocity updates (ZUPT), as firm as the phase of flight allows. At rest the gyro's bias is read off as well.
class Zupt final : public Source {
 public:
  using Options = ZuptOptions;
  static constexpr std::string_view kName = "zupt";

  explicit Zupt(const Setup& setup, const ZuptOptions& options = {})
      : options_(options), fused_at_(setup.start.imu.time) {}

  /// The velocity in the body's own axes, which says nothing of the heading.
  [[nodiscard]] static Prediction<3, kSize> predict(const State& x) {
    const Eigen::Matrix3d R_b_e = x.T_e_b.R.transpose();
    Prediction<3, kSize> velocity_b{.value = R_b_e * x.velocity_e};
    velocity_b.jacobian.middleCols<3>(kVelocity) = R_b_e;
    velocity_b.jacobian.middleCols<3>(kAttitude) = R_b_e * skew(x.velocity_e);
    return velocity_b;
  }

  void fuse(Msckf& filter) override {
    const double dt_s = to_seconds(filter.motion().time - std::exchange(fused_at_, filter.motion().time));
    if (dt_s <= 0 || density_ == 0) return;
    const Prediction<3, kSize> velocity_b = predict(filter.state());
    for (int axis = 0; axis < 3; ++axis) {
      filter.observe(velocity_b.jacobian.row(axis), -velocity_b.value[axis], density_ / dt_s, {kName, axis, true});
    }
  }

  void on_tick(const Tick& tick, Context& context) override {
    const FlightPhase& flight = context.watch.flight;
    const bool has_landed =
        is_on_the_ground(tick.phase) && !is_on_the_ground(tick.earlier_phase) && !tick.is_velocity_measured;
    const bool has_stopped = is_at_rest(tick.phase) && !is_at_rest(tick.earlier_phase);
    const bool is_resting = is_at_rest(tick.phase) && flight.still_s() > 1;
    rested_s_ = is_resting ? rested_s_ + tick.dt_s : 0;
    const double seen = tick.phase == Phase::kHover ? density_by_vision(context) : 0;
    // Whatever speed is left is an error that the covariance may not know of.
    const Msckf& filter = context.filter;
    const bool is_off = filter.state().velocity_e.norm() > 2 * filter.sigmas<3>(kVelocity).norm();
    if (has_landed || (has_stopped && is_off)) stop(flight.ground_speed_sigma_mps(), context);
    if (rested_s_ > 1) read_gyro_bias(flight.stillness(), context);
    density_ = seen > 0 ? seen : density(tick, flight, context.filter);
    if (rested_s_ > 1) rested_s_ = 0;
    if (has_landed) context.announce({Event::Kind::kJumped});
  }

 private:
  [[nodiscard]] double density_by_vision(const Context& context) const {
    if (!context.situation.has_vision || !context.front_end->keyframe_at) return 0;
    const double quiet_s = to_seconds(context.now() - *context.front_end->keyframe_at);
    if (quiet_s < options_.no_keyframe_s) return 0;
    return square(std::max(options_.keyframe_share * context.front_end->odometry.height() / quiet_s, 0.3));
  }

  [[nodiscard]] double density(const Tick& tick, const FlightPhase& flight, const Msckf& filter) const {
    if (is_on_the_ground(tick.phase)) {
      const double sigma_mps = flight.ground_speed_sigma_mps();
      // The firmer it is, the shorter the motion that is left.
      return 2 * square(sigma_mps) * std::min(options_.walk_lasts_s, 0.2 + 4 * sigma_mps);
    }
    if (tick.phase == Phase::kHover && flight.airspeed_mps() && !tick.is_velocity_measured) {
      return 2 * square(options_.hover_sigma_mps) * options_.hover_lasts_s;
    }
    const bool is_adrift = filter.sigmas<3>(kVelocity).squaredNorm() > 2 * square(options_.adrift_sigma_mps);
    return is_adrift ? 2 * square(options_.rocket_sigma_mps) * options_.hover_lasts_s : 0;
  }

  /// The speed that is left is mostly the wind's error. It would also move the position, by a guess at how long that
  /// has lasted, while the aircraft lies still.
  static void stop(double sigma_mps, Context& context) {
    context.fuse_pending();
    Msckf& filter = context.filter;
    State x = filter.state();
    x.velocity_e.setZero();
    filter.replace(x);
    for (int axis = 0; axis < 3; ++axis) filter.reinitialise(kVelocity + axis, 0.01 + square(sigma_mps));
    filter.detach(kPosition, 3);
  }

  void read_gyro_bias(const Stillness& stillness, Context& context) const {
    context.fuse_pending();
    Msckf& filter = context.filter;
    const State& x = filter.state();
    const Eigen::Vector3d rate_b =
        stillness.mean_rate_b() - x.gyro_bias_b - kEarthRateRadps * x.T_e_b.R.row(2).transpose();
    for (int axis = 0; axis < 3; ++axis) {
      filter.observe(Msckf::Row::Unit(kGyroBias + axis), rate_b[axis],
                     square(options_.resting_rate_radps) + square(stillness.rate_scatter_radps() / 2));
    }
    filter.inject_error();
  }

  ZuptOptions options_;
  Time fused_at_;
  double density_ = 0;  // in (m/s)^2 s; zero for no update
  double rested_s_ = 0;
};

}  // namespace godwit::tight
