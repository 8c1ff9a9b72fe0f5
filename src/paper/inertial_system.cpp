#include "paper/inertial_system.hpp"

#include <cmath>
#include <utility>

namespace godwit {

InertialSystem::InertialSystem(const Config& config, const Start& start, LocalField field)
    : filter_(start, config.imu, config.mag, config.gnss),
      history_(motion_of(filter_)),
      field_(std::move(field)),
      compass_noise_(config.mag),
      gnss_(config.gnss),
      air_(config.baro, config.airspeed, config.weather_averaging_s),
      watch_(start) {
  if (start.fix_time) gnss_.mark(*start.fix_time);
}

void InertialSystem::add(const ImuSample& sample) {
  const double dt_s = to_seconds(sample.time - filter_.time());
  const Geodetic before = filter_.state().position;
  filter_.step(sample);
  if (has_gnss()) {
    air_.learn_wind(dt_s, filter_);
    air_.learn_pressure_offset(dt_s, filter_);
  } else if (has_virtual_fixes()) {
    air_.learn_wind(dt_s, filter_);
  } else if (is_on_the_ground(phase())) {
    air_.hold(dt_s, phase() == Phase::kCarried ? std::nullopt : std::optional(before),
              watch_.flight.ground_speed_sigma_mps(), filter_);
  } else {
    air_.dead_reckon(dt_s, before, filter_);
  }
  const Motion motion = motion_of(filter_);
  history_.add(motion);
  if (watch_.add(sample, motion)) follow_phase();
}

void InertialSystem::follow_phase() {
  const bool was_on_the_ground = is_on_the_ground(phase());
  const bool is_measured = has_gnss() || has_virtual_fixes();
  // The paper's covariance leaves out the wind's error, which is a few metres a second.
  const double speed_sigma_mps =
      std::sqrt(filter_.covariance().diagonal().segment<2>(so3::kVelocity).sum()) + (is_measured ? 0 : 3);
  watch_.flight.decide(motion_of(filter_),
                       {air_.weather().wind_n(), air_.air_data().pressure_altitude_m().at(now()), is_measured,
                        speed_sigma_mps, false, !is_measured && is_tracking()},
                       watch_.faults);
  if (was_on_the_ground || !is_on_the_ground(phase()) || is_measured) return;
  so3::State x = filter_.state();
  x.velocity_n.setZero();
  filter_.replace(x);
  filter_.reinitialise(so3::kVelocity, Eigen::Vector3d::Constant(0.01));
}

Outcome InertialSystem::aid(const AidingSample& sample) {
  return std::visit(
      [this](const auto& any) {
        if constexpr (requires { this->add(any); }) return this->add(any);
        return Outcome::kWaiting;
      },
      sample);
}

Outcome InertialSystem::add(const MagSample& sample) {
  const so3::State& x = filter_.state();
  if (!watch_.compass.admit(sample, field_.at(x.position), motion_of(filter_), history_, watch_.faults)) {
    return watch_.compass.is_stuck() ? Outcome::kRejected : Outcome::kUsed;
  }
  const so3::Prediction3 mag = so3::predict_mag(x, field_.at(x.position));
  const Eigen::Matrix3d R_now_then = so3_exp(x.rate_b * to_seconds(sample.time - filter_.time()));
  const Eigen::Vector3d innovation_nt =
      R_now_then * (sample.field_b_nt - x.mag_error_b_nt) + x.mag_error_b_nt - mag.value;
  const double variance = compass_noise_.variance(sample.time, innovation_nt, filter_.variance_of(mag.jacobian));
  if (compass_noise_.is_swamped()) {
    watch_.faults.note(Fault::kCompassDisagrees, now(), innovation_nt.norm() / 1e3);
    return Outcome::kRejected;
  }
  filter_.observe(mag.jacobian, innovation_nt, Eigen::Vector3d::Constant(variance));
  return Outcome::kUsed;
}

Outcome InertialSystem::add(const BaroSample& sample) {
  air_.add(sample);
  return Outcome::kUsed;
}

Outcome InertialSystem::add(const AirspeedSample& sample) {
  const double altitude_m = filter_.state().position.alt_m;
  air_.add(sample, altitude_m);
  watch_.flight.add(sample, air_.air_data().true_airspeed_mps_of(sample, altitude_m));
  return Outcome::kUsed;
}

Outcome InertialSystem::add(const GnssSample& sample) {
  if (sample.is_jammed || sample.is_spoofed || !gnss_.apply(sample, history_, filter_)) return Outcome::kRejected;
  check_heading();
  return Outcome::kUsed;
}

void InertialSystem::check_heading() {
  const std::optional<double> error_rad = heading_check_.lasting_error_rad(motion_of(filter_), air_.air_data());
  if (!error_rad) return;
  so3::State x = filter_.state();
  x.R_n_b = so3_exp({0, 0, -*error_rad}) * x.R_n_b;
  filter_.replace(x);
  filter_.reset();
  filter_.reinitialise(so3::kAttitude, heading_check_.reset_variance_rad2());
  ++realignments_;
}

Estimate InertialSystem::estimate() const {
  const so3::State& x = filter_.state();
  Estimate estimate{.time = now(),
                    .position = x.position,
                    .velocity_n = x.velocity_n,
                    .R_n_b = x.R_n_b,
                    .air = air_.air_data().at(now()),
                    .resets = gnss_.resets() + realignments_,
                    .phase = phase()};
  if (air_.weather().has_wind()) estimate.wind_n = air_.weather().wind_n();
  if (has_gnss()) {
    estimate.aiding = Aiding::kGnss;
  } else if (has_virtual_fixes()) {
    estimate.aiding = Aiding::kVision;
  } else if (const std::optional<Eigen::Vector3d> velocity_n = air_.ground_velocity_n(filter_);
             velocity_n && !is_on_the_ground(phase())) {
    estimate.aiding = Aiding::kAir;
    estimate.velocity_n.head<2>() = velocity_n->head<2>();
  }
  return estimate;
}

}  // namespace godwit
