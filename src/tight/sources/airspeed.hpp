#pragma once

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
  /// The usual velocity through the air stays put while the real one is within this share of it, as gusts leave it,
  /// and otherwise is pushed along. It also creeps to the middle, over several eddies.
  double usual_play = 0.1;
  double usual_lasts_s = 30;
  /// A wing slips more as it slows, from this share of its cruise and this speed down, by so much for each m/s.
  double slow_share = 0.75;
  double slow_mps = 11;
  double slow_slip = 0.7;
  /// After a launch it takes this long to swing into a crosswind, which may be this strong.
  Time swinging = std::chrono::seconds(4);
  double crosswind_mps = 4;
  /// In m/s. With no tube the aircraft is taken to hold a cruise, from which each climb and dive departs for a while.
  GateOptions cruise_gate{.sigma = 1.5, .lasts_s = 5, .worst = 4, .hopeless = 30};
  double cruise_walk = 0.15;
  /// With no frame tracked for so long, vision is gone.
  Time blind = std::chrono::seconds(5);
  /// Of that cruise, when a tube has measured it and when none has.
  double known_cruise_sigma_mps = 1.5;
  double unknown_cruise_sigma_mps = 10;
  /// Ice, water or a loose hose changes the scale, as a share. A wing may begin to slip, in radians.
  FailureOptions tube{.least_sigma = 0.04, .most_sigma = 0.4, .per_hour = 0.5, .notable = 0.15};
  FailureOptions slip{.least_sigma = 0.05, .most_sigma = 0.5, .per_hour = 0.5};
  /// A tube fails faster than this, so the scale's mean over it is still a sound one's.
  double sound_scale_memory_s = 100;
};

/// The pitot tube, and the assumptions that a wing flies into the wind and, with no tube, at a steady speed.
class Airspeed final : public Source {
 public:
  using Options = AirspeedOptions;
  static constexpr std::string_view kName = "airspeed";
  static constexpr int kScale = state_index<Airspeed, 0>();
  static constexpr int kSideslipOffset = state_index<Airspeed, 1>();
  static constexpr int kCruise = state_index<Airspeed, 2>();

  explicit Airspeed(const Setup& setup, const AirspeedOptions& options = {})
      : options_(options),
        airspeed_(setup.config.airspeed),
        speed_(kName, options.speed_gate),
        sideslip_("sideslip", options.sideslip_gate),
        cruise_("cruise", options.cruise_gate),
        last_sample_(setup.start.imu.time) {}

  /// The tube's reading, the sideways part of the velocity through the air, and the airspeed less the cruise.
  /// The Jacobian is that of a flight with no sideslip, at the usual velocity through the air.
  [[nodiscard]] static Prediction<3, kSize> predict(const Moment& at, const Eigen::Vector3d& usual_air_n);

  void declare(Prior& prior) const override;
  void fuse(Msckf& filter) override;
  Outcome add(const AirspeedSample& sample, Context& context);
  void on_tick(const Tick& tick, Context& context) override;
  void on_event(const Event& event, Context& context) override;

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override;
  void hand_over(const Context& context, double gap_s, Handover& handover) const override;

 private:
  void follow_air(const Msckf& filter, std::optional<double> reading_mps, double dt_s);
  void drop_tube(const PitotCheck& pitot, bool is_velocity_measured, Context& context);

  AirspeedOptions options_;
  AirspeedCalibration airspeed_;
  AveragingGate<1> speed_;
  AveragingGate<1> sideslip_;
  AveragingGate<1> cruise_;
  double sound_scale_ = 0;
  double sound_s_ = 0;
  Eigen::Vector3d usual_air_n_ = Eigen::Vector3d::Zero();
  bool goes_by_cruise_ = false;
  Time last_sample_;
  std::optional<Time> seen_at_;
  Time swung_at_ = Time::min();
};

}  // namespace godwit::tight
