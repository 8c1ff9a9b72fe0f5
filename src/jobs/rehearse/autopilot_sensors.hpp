#pragma once

#include "jobs/rehearse/firmware/sitl.hpp"
#include "jobs/rehearse/rehearsal.hpp"
#include "simulation/simulator.hpp"

namespace godwit {

/// The rig's sensors as an autopilot has them, with a receiver that can be attacked.
class AutopilotSensors {
 public:
  AutopilotSensors(const Scenario& scenario, std::uint32_t seed, Attack attack)
      : attack_(attack),
        receiver_(scenario.sensors.gnss_offset_m, scenario.faults, seed),
        hobby_(scenario.rig, seed, Time{}) {
    const double bearing_rad = 2 * kPi * Random(seed, "spoofer").uniform();
    false_direction_n_ << std::cos(bearing_rad), std::sin(bearing_rad), 0;
  }

  /// `attacked_for` is empty while GNSS is left alone.
  [[nodiscard]] SensedInstant read(const Simulator& simulator, std::optional<Time> attacked_for,
                                   bool is_pitot_covered) {
    const Truth& truth = simulator.truth();
    const Readings& readings = simulator.readings();
    if (truth.time % kFixStep == Time::zero()) draw_fix(truth);
    // The paper's errors are white. A receiver and a barometer's driver smooth theirs, here over half a second.
    const double share = std::max(0.02, 1.0 / static_cast<double>(++samples_));
    error_n_ += share * (drawn_error_n_ - error_n_);
    pressure_error_pa_ += share * (readings.baro.pressure_pa - truth.air.pressure_pa - pressure_error_pa_);
    const double density_kgpm3 = readings.airspeed.is_indicated ? kSeaLevelDensityKgpm3 : truth.air.density_kgpm3;
    const double airspeed_mps = readings.airspeed.airspeed_mps - (is_pitot_covered ? truth.flow.airspeed_mps : 0);
    SensedInstant sensed{.truth = truth,
                         .imu = readings.imu,
                         .field_b_nt = readings.mag.field_b_nt,
                         .pressure_pa = truth.air.pressure_pa + pressure_error_pa_,
                         .pitot_pa = density_kgpm3 / 2 * square(airspeed_mps),
                         .gnss_error_n = error_n_,
                         .gnss_velocity_error_n = velocity_error_n_,
                         .has_gnss = !attacked_for || attack_ != Attack::kJam};
    if (attacked_for && attack_ == Attack::kJump) sensed.gnss_error_n += kJumpM * false_direction_n_;
    if (attacked_for && attack_ == Attack::kSlide) {
      sensed.gnss_error_n += kSlideMps * to_seconds(*attacked_for) * false_direction_n_;
      sensed.gnss_velocity_error_n += kSlideMps * false_direction_n_;
    }
    return sensed;
  }

 private:
  static constexpr Time kFixStep = std::chrono::seconds(1);
  static constexpr double kJumpM = 2000;
  static constexpr double kSlideMps = 3;

  void draw_fix(const Truth& truth) {
    std::optional<GnssSample> fix = receiver_.measure(truth);
    if (!fix || !fix->velocity_ne) return;
    hobby_.spoil(*fix);
    drawn_error_n_ = LocalEarth(truth.body.position).step_to(fix->position);
    velocity_error_n_ << *fix->velocity_ne, fix->velocity_down_mps.value_or(0);
    velocity_error_n_ -= truth.body.velocity_n;
  }

  Attack attack_;
  GnssModel receiver_;
  HobbySensors hobby_;
  Eigen::Vector3d false_direction_n_;
  Eigen::Vector3d drawn_error_n_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d error_n_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_error_n_ = Eigen::Vector3d::Zero();
  double pressure_error_pa_ = 0;
  std::uint64_t samples_ = 0;
};

}  // namespace godwit
