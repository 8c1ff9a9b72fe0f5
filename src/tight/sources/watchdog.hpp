#pragma once

#include <algorithm>
#include <cmath>

#include "tight/source.hpp"

namespace godwit::tight {

struct WatchdogOptions {
  /// One sensor at odds with the estimate is its own fault. So many for so long make the estimate the suspect.
  int suspecting_sensors = 2;
  double suspecting_s = 6;
  /// By how much the speed may then be wrong.
  double speed_error_mps = 4;
  /// What is added meanwhile, as variances in a second, so that the sensors can bring the estimate back.
  double attitude_rad2 = 1e-4;
  double velocity_m2ps2 = 0.1;
  /// If that does not help, it has diverged.
  int diverged_sensors = 3;
  double diverged_s = 15;
  /// So it has, if it has come to believe any of these.
  double impossible_speed_mps = 400;
  double impossible_accel_bias_mps2 = 6;
  double impossible_gyro_bias_radps = 0.3;
  /// How far the aircraft may have got in each second that the estimate was suspect.
  double lost_mps = 30;
};

/// Watches the filter itself. It widens the radius when several sensors disagree with it, and ends it when it diverges.
class Watchdog final : public Source {
 public:
  using Options = WatchdogOptions;
  static constexpr std::string_view kName = "watchdog";

  explicit Watchdog(const Setup& setup, const WatchdogOptions& options = {})
      : options_(options),
        sound_position_(setup.start.position),
        sound_sigma_m_(setup.start.position_sigma_n.norm()),
        sound_time_(setup.start.imu.time),
        is_unconfirmed_(setup.start.handover && setup.start.handover->has_diverged) {}

  void on_tick(const Tick& tick, Context& context) override {
    is_unconfirmed_ = is_unconfirmed_ && !tick.is_velocity_measured;
    const int at_odds = static_cast<int>(context.situation.at_odds.count());
    suspected_s_ =
        at_odds >= options_.suspecting_sensors ? suspected_s_ + tick.dt_s : std::max(suspected_s_ - tick.dt_s, 0.0);
    suspected_s_ = std::min(suspected_s_, 2 * options_.suspecting_s);
    lost_s_ = at_odds >= options_.diverged_sensors ? lost_s_ + tick.dt_s : std::max(lost_s_ - tick.dt_s, 0.0);

    const Msckf& filter = context.filter;
    const double position_variance = filter.covariance().diagonal().segment<3>(kPosition).sum();
    const bool is_sane = filter.state().velocity_e.norm() < options_.impossible_speed_mps &&
                         filter.state().accel_bias_b.norm() < options_.impossible_accel_bias_mps2 &&
                         filter.state().gyro_bias_b.norm() < options_.impossible_gyro_bias_radps &&
                         std::isfinite(position_variance + filter.state().T_e_b.t.sum());
    if (!is_sane || lost_s_ > options_.diverged_s) {
      context.watch.faults.note(Fault::kDiverged, context.now());
      context.wants_restart = has_diverged_ = true;
    } else if (suspected_s_ > options_.suspecting_s) {
      context.watch.faults.note(Fault::kInconsistent, context.now(), at_odds);
      loosen(tick, context);
    } else if (suspected_s_ == 0 && !is_unconfirmed_) {
      sound_position_ = filter.motion().position;
      sound_sigma_m_ = std::sqrt(position_variance);
      sound_time_ = context.now();
    }
  }

  void hand_over(const Context& context, double /*gap_s*/, Handover& handover) const override {
    handover.has_diverged = has_diverged_ || is_unconfirmed_;
    if (!has_diverged_) return;
    handover.position = sound_position_;
    handover.position_sigma_m = std::hypot(sound_sigma_m_, options_.lost_mps * to_seconds(context.now() - sound_time_));
    handover.wind_n.setZero();
    handover.wind_sigma_mps.reset();
    if (!handover.false_fix_offset_ne) handover.is_gnss_excluded = false;
    handover.furthest_fix_m = handover.is_gnss_excluded ? 0 : 3 * handover.position_sigma_m;
  }

 private:
  void loosen(const Tick& tick, Context& context) const {
    context.filter.inflate_place(2 * square(options_.speed_error_mps) * to_seconds(context.now() - sound_time_) *
                                 tick.dt_s);
    context.filter.inflate(kAttitude, Eigen::Vector3d::Constant(options_.attitude_rad2 * tick.dt_s));
    context.filter.inflate(kVelocity, Eigen::Vector3d::Constant(options_.velocity_m2ps2 * tick.dt_s));
  }

  WatchdogOptions options_;
  double suspected_s_ = 0;
  double lost_s_ = 0;
  bool has_diverged_ = false;
  // When the estimate was last sound.
  Geodetic sound_position_;
  double sound_sigma_m_;
  Time sound_time_;
  bool is_unconfirmed_;  // it follows a filter that diverged, perhaps on the same false sensor
};

}  // namespace godwit::tight
