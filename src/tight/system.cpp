#include "tight/system.hpp"

#include <cmath>

#include "core/earth/atmosphere.hpp"

namespace godwit {
namespace {

Outcome used_unless(bool is_stopped) { return is_stopped ? Outcome::kRejected : Outcome::kUsed; }

}  // namespace

double radius95_m(const Eigen::Matrix2d& covariance_m2) {
  const double mean = covariance_m2.trace() / 2;
  const double half_gap = std::hypot(covariance_m2(0, 0) - mean, covariance_m2(0, 1));
  if (!(mean > 0)) return 0;
  const double ratio2 = std::max(mean - half_gap, 0.0) / (mean + half_gap);
  // From a line, where it is 1.96 sigmas, to a circle, where it is 2.448.
  return std::sqrt(mean + half_gap) * (1.96 + ratio2 * (0.255 + ratio2 * (0.165 + 0.068 * ratio2)));
}

TightSystem::TightSystem(const Config& config, const Start& start, LocalField field)
    : start_time_(start.imu.time),
      baro_noise_pa_(config.baro.noise_pa),
      bank_({config.imu, config.mag, config.airspeed, config.gnss, config.camera, config.map_offset_sigma_m}, start,
            config.camera ? TrackConstraint::kWindow : 0),
      history_(motion()),
      field_(std::move(field)),
      air_(config.baro, config.airspeed),
      gnss_(start.fix_time) {
  if (config.camera) vision_ = std::make_unique<TightVision>(*config.camera, config.map);
}

void TightSystem::add(const ImuSample& sample) {
  constexpr double kEasingS = 4;
  unshown_n_ *= kEasingS / (kEasingS + to_seconds(sample.time - motion().time));
  if (vision_ && sample.time - motion().time > std::chrono::seconds(1)) vision_->forget_clones();
  if (gnss_.is_gone(sample.time)) bank_.dismiss_witnesses();
  bank_.for_each([&](tight::Solution& solution) { solution.add(sample); });
  history_.add(motion());
  if (!vision_) return;
  vision_->catch_up(history_, bank_);
  vision_->match_map(bank_, gnss_.is_live(sample.time));
  hold_back_correction();
}

// A turn can reveal the drift of minutes at once. An autopilot is better served if the position slides there.
void TightSystem::hold_back_correction() {
  unshown_n_ += bank_.main().filter().R_e_n().transpose() * vision_->take_correction_e();
}

Outcome TightSystem::add(const MagSample& sample) {
  const Eigen::Vector3d& field_n_nt = field_.at(motion().position);
  bank_.for_each([&](tight::Solution& solution) { solution.add_mag(history_, sample, field_n_nt); });
  return used_unless(bank_.main().compass().is_stopped());
}

Outcome TightSystem::add(const BaroSample& sample) {
  air_.add(sample);
  const double level_m = pressure_altitude_m_of(sample.pressure_pa);
  const double altitude_m = altitude_m_in({.temperature_offset_k = air_.temperature_offset_k()}, level_m);
  const double sigma_m =
      baro_noise_pa_ / (9.8 * air_density_kgpm3(sample.pressure_pa, standard_temperature_k(level_m)));
  bank_.for_each([&](tight::Solution& solution) { solution.add_baro(history_, sample.time, altitude_m, sigma_m); });
  return used_unless(bank_.main().baro().is_stopped());
}

Outcome TightSystem::add(const AirspeedSample& sample) {
  air_.add(sample, motion().position.alt_m);
  AirspeedSample true_sample = sample;
  true_sample.airspeed_mps = air_.true_airspeed_mps_of(sample, motion().position.alt_m);
  // On the ground a gust can pass for flight.
  has_flown_ = true_sample.airspeed_mps > kSlowestFlightMps && (has_flown_ || motion().velocity_n.norm() > 5);
  if (!has_flown_) return Outcome::kWaiting;
  bank_.for_each([&](tight::Solution& solution) { solution.add_air(history_, true_sample); });
  return used_unless(bank_.main().airspeed().is_stopped());
}

Outcome TightSystem::add(const GnssSample& sample) {
  const std::uint32_t jumps = gnss_.jumps();
  // False fixes can pull the solution until it refuses good tracks. A witness that still takes them must be heard.
  const bool is_seen = has_vision() || (bank_.witness() != nullptr && !bank_.witness()->tracks().is_refused &&
                                        vision_->is_tracking(motion().time));
  const Outcome outcome = gnss_.judge(sample, history_, bank_, is_seen);
  if (gnss_.jumps() != jumps) unshown_n_.setZero();
  bool has_jumped = gnss_.take_forced_jump();
  if (outcome == Outcome::kUsed && !is_seen) {
    if (const std::optional<double> error_rad = heading_check_.lasting_error_rad(motion(), air_)) {
      bank_.main().turn_heading(-*error_rad);
      ++realignments_;
      has_jumped = true;
    }
  }
  if (has_jumped && vision_) vision_->forget_clones();
  return outcome;
}

Outcome TightSystem::add(const ImageSample& sample) {
  if (!vision_) return Outcome::kWaiting;
  const Outcome outcome = vision_->add(sample, history_, bank_);
  hold_back_correction();
  return outcome;
}

Estimate TightSystem::estimate() const {
  const tight::Msckf& filter = bank_.main().filter();
  const Time now = motion().time;
  // Refused tracks may be the ones that are right.
  const Eigen::Vector3d disputed_n =
      gnss_.is_live(now) ? Eigen::Vector3d::Zero()
                         : Eigen::Vector3d(filter.R_e_n().transpose() * bank_.main().tracks().disputed_e);
  const Eigen::Matrix3d doubt_m2 =
      filter.covariance_n(tight::kPosition) + unshown_n_ * unshown_n_.transpose() + disputed_n * disputed_n.transpose();
  Estimate estimate{.time = now,
                    .position = LocalEarth(motion().position).moved(-unshown_n_),
                    .velocity_n = motion().velocity_n,
                    .R_n_b = motion().R_n_b,
                    .radius95_m = radius95_m(doubt_m2.topLeftCorner<2, 2>()),
                    .air = air_.at(now),
                    .resets = gnss_.jumps() + realignments_ + (map() != nullptr ? map()->jumps() : 0)};
  const bool has_air = bank_.main().airspeed().is_live(now);
  if (has_air) estimate.wind_n = filter.state().wind_n();
  estimate.aiding = gnss_.is_live(now)                        ? Aiding::kGnss
                    : map() != nullptr && map()->is_live(now) ? Aiding::kMap
                    : has_vision()                            ? Aiding::kVision
                    : has_air                                 ? Aiding::kAir
                                                              : Aiding::kNone;
  return estimate;
}

void TightSystem::report(Health& health) const {
  if (vision_) vision_->report(health);
  if (map() != nullptr) health.map = map()->health(motion().time);
}

void TightSystem::calibrate(Config& config) const {
  const tight::State& x = bank_.main().filter().state();
  config.mag.bias_b_nt += x.block(tight::kMagBias);
  config.airspeed.scale /= 1 + x.additive[tight::kAirspeedScale];
  config.gnss.delay_s = x.additive[tight::kGnssDelay];
  if (!config.camera) return;
  config.camera->R_b_c = x.R_b_c;
  config.camera->delay_s = x.additive[tight::kCameraDelay];
  config.camera->lens.fx_px *= 1 + x.additive[tight::kFocalScale];
  config.camera->lens.fy_px *= 1 + x.additive[tight::kFocalScale];
}

void TightSystem::warn(std::vector<std::string>& warnings) const {
  if (gnss_.drops() > 0) {
    warnings.push_back("GNSS disagreed with the other sensors and was dropped, first " +
                       std::to_string(std::lround(to_seconds(gnss_.first_drop_time() - start_time_))) +
                       " s after navigation started. It may have been jammed, spoofed or faulty.");
  }
  if (bank_.main().compass().is_stopped()) {
    warnings.emplace_back(
        "The compass is faulty or disturbed, so heading comes from motion. Check its mount and wiring.");
  }
  if (vision_) vision_->warn(bank_.main().filter().state(), warnings);
  if (map() != nullptr) map()->warn(warnings);
}

}  // namespace godwit
