#include "godwit/navigator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/sensors/plausibility.hpp"
#include "navigator/baro_steps.hpp"
#include "navigator/cold_start.hpp"
#include "navigator/config_check.hpp"
#include "navigator/frozen_picture.hpp"
#include "navigator/magnetic_date.hpp"
#include "navigator/sensor_monitor.hpp"
#include "navigator/stream_screen.hpp"
#include "navigator/systems.hpp"

namespace godwit {
namespace {

// After a longer gap nothing is left of the attitude, and navigation starts afresh.
constexpr Time kLongestImuGap = std::chrono::seconds(10);
// A system that can hand over what it knows loses less by a new start, and takes one sooner.
constexpr Time kLongestCoastedGap = std::chrono::seconds(2);
// A shorter one costs next to nothing.
constexpr Time kNotableImuGap = std::chrono::milliseconds(450);
// The IMU's samples may come so much later than the others', and are stood in for at this interval after that.
constexpr Time kStandInLag = std::chrono::milliseconds(500);
constexpr Time kStandInStep = std::chrono::milliseconds(50);
// Another sensor may stick for longer before the user is told.
constexpr Time kNotableSticking = std::chrono::seconds(3);
constexpr double kSlowestHeldMps = 3;
// A stamp further ahead is believed only when the next one follows it.
constexpr Time kSuspectImuGap = std::chrono::milliseconds(250);
// Differences of stamps within this range cannot overflow.
constexpr Time kFurthestStamp = Time::max() / 2 - std::chrono::hours(1);

bool is_in_range(Time time) { return time > -kFurthestStamp && time < kFurthestStamp; }

/// What has been learned, so that a new start does not learn it all again.
Config with_narrowed_priors(std::pair<Config, CalibrationSigmas> learned) {
  auto& [config, sigmas] = learned;
  const auto narrow = [](double& prior, double sigma) {
    if (sigma > 0) prior = std::min(prior, sigma);
  };
  narrow(config.mag.bias_sigma_nt, sigmas.mag_bias_b_nt.head<2>().maxCoeff());
  narrow(config.mag.soft_iron_sigma, sigmas.soft_iron / 2);  // that of the element that is least known
  narrow(config.airspeed.scale_sigma, sigmas.airspeed_scale);
  narrow(config.gnss.delay_sigma_s, 2 * sigmas.gnss_delay_s);
  if (config.camera) {
    narrow(config.camera->mount_sigma_rad, 2 * sigmas.mount_b_rad.maxCoeff());
    narrow(config.camera->focal_sigma, 2 * sigmas.focal);
    narrow(config.camera->readout_sigma_s, 2 * sigmas.readout_s);
  }
  return config;
}

Handover handover_of(const Resumption& resumption) {
  const double sigma_m = resumption.radius95_m / 2;
  return {.position = resumption.position,
          .position_sigma_m = sigma_m,
          .furthest_fix_m = resumption.is_gnss_false ? 0 : 4 * sigma_m,
          .is_gnss_excluded = resumption.is_gnss_false,
          .false_fix_offset_ne = resumption.is_gnss_false
                                     ? std::optional<Eigen::Vector2d>(resumption.false_fix_offset_n.head<2>())
                                     : std::nullopt,
          .is_origin_proven = true,
          .wind_n = resumption.wind_n,
          .wind_sigma_mps = resumption.wind_sigma_mps};
}

Starter starter_for(const Config& config) {
  return Starter(
      config, {.heading = chosen_system(config) == System::kTight ? lenient_heading_check() : HeadingCheckOptions{}});
}

}  // namespace

class Navigator::Impl {
 public:
  explicit Impl(const Config& config) : config_(config), starter_(starter_for(config)) {
    if (config.resumption) starter_.take_over(resumed_.emplace(handover_of(*config.resumption)));
    config_.resumption.reset();  // it is no part of the calibration
  }

  void push(const ImuSample& sample) {
    const bool is_good = is_in_range(sample.time) && is_plausible(sample) && (!now_ || sample.time > *now_) &&
                         is_believable(sample.time);
    if (!imu_.admit(is_good ? sample.time : now_.value_or(Time{}), is_good, std::nullopt)) return;
    const Time heard_at = std::exchange(imu_heard_at_, sample.time);
    first_unaccompanied_.fill(std::nullopt);
    const ImuLoss loss{is_stuck(gyro_screen_, sample.time, sample.rate_b, Fault::kImuStuck, kNotableImuGap),
                       is_stuck(force_screen_, sample.time, sample.specific_force_b, Fault::kImuStuck, kNotableImuGap)};
    if (loss.gyro || loss.accelerometer) {
      if (estimator_ && sample.time - whole_imu_at_ < kLongestImuGap && sample.time - *now_ < kNotableImuGap &&
          estimator_->add_without(sample, loss))
        now_ = sample.time;
      return imu_.record(Outcome::kRejected);
    }
    whole_imu_at_ = sample.time;
    if (!now_) first_time_ = sample.time;
    if (const Time from = std::min(now_.value_or(sample.time), heard_at); now_ && sample.time - from > kNotableImuGap) {
      faults_.note(Fault::kImuGap, sample.time, to_seconds(sample.time - from));
      retire_after_gap(sample.time - *now_);
    }
    now_ = sample.time;
    starter_.add(sample);
    if (estimator_) estimator_->add(sample);
    if (estimator_ && estimator_->wants_restart()) retire_estimator(false);
    if (!estimator_ || is_lost()) try_to_start();
    imu_.record(estimator_ ? Outcome::kUsed : Outcome::kWaiting);
  }

  void push(MagSample sample) {
    sample.field_b_nt = config_.mag.soft_iron * (sample.field_b_nt - config_.mag.bias_b_nt);
    pass_on(sample, is_plausible(sample), mag_);
  }
  void push(const BaroSample& sample) { pass_on(sample, is_plausible(sample), baro_); }
  void push(AirspeedSample sample) {
    sample.airspeed_mps *= config_.airspeed.scale;
    pass_on(sample, is_plausible(sample), airspeed_);
  }
  void push(const GnssSample& sample) {
    if (!sample.is_withheld) pass_on(sample, is_plausible(sample), gnss_);
  }
  void push(const ImageSample& sample) {
    const bool fits = !config_.camera || (sample.width_px == config_.camera->lens.width_px &&
                                          sample.height_px == config_.camera->lens.height_px);
    push_frame(sample, is_plausible(sample) && fits);
  }
  void push(const TracksSample& sample) { push_frame(sample, is_plausible(sample)); }

  void change_camera(const CameraCalibration& camera) {
    Config changed = config_;
    changed.camera = camera;
    check_config(changed);
    retire_estimator(true);
    config_.camera = camera;
    if (now_) try_to_start();
  }

  void on_innovation(InnovationListener listener) { listener_ = std::move(listener); }
  [[nodiscard]] TrackView tracks() const { return estimator_ && was_frame_taken_ ? estimator_->tracks() : TrackView{}; }
  [[nodiscard]] bool is_lost() const { return estimator_ && estimator_->is_lost(); }
  [[nodiscard]] std::shared_ptr<const Map> trail() const { return estimator_ ? estimator_->trail() : nullptr; }

  [[nodiscard]] std::optional<Estimate> estimate() const {
    if (!estimator_) return std::nullopt;
    Estimate estimate = estimator_->estimate();
    estimate.resets += earlier_resets_;
    return estimate;
  }

  [[nodiscard]] Health health() const {
    Health health;
    if (estimator_) estimator_->report(health);
    health.imu = imu_.health(now_);
    health.mag = mag_.health(now_);
    health.baro = baro_.health(now_);
    health.airspeed = airspeed_.health(now_);
    health.gnss = gnss_.health(now_);
    health.camera = camera_.health(now_);
    health.has_diverged = faults_.has(Fault::kDiverged);
    return health;
  }

  [[nodiscard]] System system() const { return chosen_system(config_); }

  [[nodiscard]] std::pair<Config, CalibrationSigmas> calibration() const {
    std::pair learned(config_, CalibrationSigmas{});
    if (estimator_ && !faults_.has(Fault::kDiverged)) estimator_->calibrate(learned.first, learned.second);
    return learned;
  }

  [[nodiscard]] std::vector<Diagnosis> diagnoses() const {
    FaultLog all = faults_;
    if (estimator_) estimator_->warn(all);
    if (mag_.health(now_).received == 0) all.withdraw(Fault::kDate);
    return all.diagnoses(first_time_);
  }

 private:
  void push_frame(const auto& sample, bool is_good) {
    Health known;
    if (estimator_) estimator_->report(known);
    was_frame_taken_ = false;
    pass_on(sample, is_good, camera_, from_seconds(known.camera_delay_s.value_or(0)));
  }

  [[nodiscard]] bool is_believable(Time time) {
    const std::optional<Time> suspect = std::exchange(suspect_time_, std::nullopt);
    if (!now_ || time - *now_ <= kSuspectImuGap) return true;
    if (suspect && time > *suspect && time - *suspect <= kLongestImuGap) return true;
    suspect_time_ = time;
    return false;
  }

  template <typename Sample>
  void pass_on(const Sample& sample, bool is_good, SensorMonitor& monitor, Time delay = {}) {
    const bool has_time = is_in_range(sample.time);
    if (monitor.admit(has_time ? sample.time : Time{}, has_time && is_good, now_, delay)) monitor.record(take(sample));
  }

  [[nodiscard]] bool is_stuck(StreamScreen& screen, Time time, const Eigen::Vector3d& value, Fault fault,
                              Time notable = kNotableSticking) {
    if (!screen.is_stuck(time, value)) return false;
    if (screen.stuck_s(time) > to_seconds(notable)) faults_.note(fault, time, screen.stuck_s(time));
    return true;
  }

  /// A sensor whose samples go on while the IMU's do not shows that time passes. Navigation then follows a little
  /// behind.
  void stand_in_for_imu(Time time, std::optional<Time>& first) {
    first = first.value_or(time);
    const Time until = std::min(imu_heard_at_ + (time - *first) - kStandInLag, whole_imu_at_ + kLongestImuGap);
    while (estimator_ && *now_ + kStandInStep <= until && estimator_->add_without({*now_ + kStandInStep}, {true, true}))
      *now_ += kStandInStep;
  }

  Outcome aid(const AidingSample& sample) { return estimator_ ? estimator_->aid(sample) : Outcome::kWaiting; }

  Outcome take(const MagSample& sample) {
    stand_in_for_imu(sample.time, first_unaccompanied_[0]);
    if (is_stuck(mag_screen_, sample.time, sample.field_b_nt, Fault::kCompassStuck)) return Outcome::kRejected;
    starter_.add(sample);
    return aid(sample);
  }

  Outcome take(const AirspeedSample& sample) {
    stand_in_for_imu(sample.time, first_unaccompanied_[1]);
    // Many a driver gives zero for any wind from behind.
    if (sample.airspeed_mps != 0 &&
        is_stuck(pitot_screen_, sample.time, {sample.airspeed_mps, 0, 0}, Fault::kPitotStuck))
      return Outcome::kRejected;
    starter_.add(sample);
    return aid(sample);
  }

  Outcome take(BaroSample sample) {
    stand_in_for_imu(sample.time, first_unaccompanied_[2]);
    if (is_stuck(baro_screen_, sample.time, {sample.pressure_pa, 0, 0}, Fault::kBaroStuck)) return Outcome::kRejected;
    baro_steps_.mend(sample, faults_);
    cold_start_.add(sample);
    return aid(sample);
  }

  Outcome take(const GnssSample& sample) {
    // A receiver that stands may hold its position.
    if (estimator_ && estimator_->estimate().velocity_n.norm() > kSlowestHeldMps &&
        is_stuck(gnss_screen_, sample.time, {sample.position.lat_rad, sample.position.lon_rad, 0}, Fault::kGnssStuck))
      return Outcome::kRejected;
    if (sample.is_jammed || sample.is_spoofed) faults_.note(Fault::kGnssFlagged, sample.time);
    // A fix under jamming is poor, and still better than no start.
    if (!sample.is_spoofed) starter_.add(sample);
    return is_lost() ? Outcome::kWaiting : aid(sample);
  }

  Outcome take(const ImageSample& sample) { return take_frame(sample); }
  Outcome take(const TracksSample& sample) { return take_frame(sample); }

  Outcome take_frame(const auto& sample) {
    if (!estimator_ || !config_.camera || !uses_camera(system())) return Outcome::kWaiting;
    was_frame_taken_ = !frozen_.is_repeat(sample);
    if (was_frame_taken_) return frame_outcome_ = aid(sample);
    return frozen_.blame(sample.time, estimator_->estimate(), faults_) ? Outcome::kRejected : frame_outcome_;
  }

  /// As of now: the aircraft flies on while the starter gathers its samples.
  [[nodiscard]] Handover handover() const {
    const Estimate last = retired_->estimate();
    Handover handover = retired_->hand_over(to_seconds(*now_ - last.time))
                            .value_or(Handover{.position = last.position, .furthest_fix_m = INFINITY});
    if (faults_.has(Fault::kDiverged)) handover.compass.reset();  // the calibration that it belongs to is withheld
    return handover;
  }

  void try_to_start() {
    if (retired_) starter_.take_over(handover());
    if (starter_.ready_at()) return start_from(starter_);
    if (estimator_) return;
    if (const std::optional<Handover> anywhere = cold_start_.handover(config_, *now_ - first_time_)) {
      Starter starter = starter_;
      starter.take_over(*anywhere);
      if (starter.ready_at()) start_from(starter);
    }
  }

  void start_from(const Starter& starter) {
    const MagneticDate date = magnetic_date(config_, *now_);
    LocalField field(date.year);
    Start start = starter.start(field.at(*starter.ready_at()));
    if (date.added_sigma_nt > 0) faults_.note(Fault::kDate, *now_, std::floor(date.stated_year));
    start.alignment.field_deviation_n_nt.sigma.array() += date.added_sigma_nt;
    retired_.reset();
    estimator_ = make_estimator(config_, start, std::move(field));
    estimator_->show_innovations_to(listener_);
  }

  void retire_after_gap(Time gap) {
    const Estimator* last = estimator_ ? estimator_.get() : retired_.get();
    if (gap <= (last != nullptr && last->hand_over(0) ? kLongestCoastedGap : kLongestImuGap)) return;
    retire_estimator(true);
    // The last samples are stale, and the next start waits for new ones.
    starter_ = starter_for(config_);
    if (resumed_) starter_.take_over(*resumed_);
  }

  void retire_estimator(bool keeps_calibration) {
    if (is_lost()) estimator_.reset();
    if (!estimator_) return;
    earlier_resets_ += estimator_->estimate().resets + 1;
    estimator_->warn(faults_);
    if (keeps_calibration) config_ = with_narrowed_priors(calibration());
    retired_ = std::move(estimator_);
  }

  Config config_;
  Starter starter_;
  InnovationListener listener_;
  std::unique_ptr<Estimator> estimator_;
  std::unique_ptr<Estimator> retired_;  // until the next one starts
  std::optional<Handover> resumed_;
  FaultLog faults_;
  ColdStart cold_start_;
  BaroSteps baro_steps_;
  FrozenPicture frozen_;
  Outcome frame_outcome_ = Outcome::kWaiting;
  bool was_frame_taken_ = false;
  Time first_time_{};
  std::optional<Time> now_;
  std::optional<Time> suspect_time_;
  std::uint32_t earlier_resets_ = 0;
  Time whole_imu_at_{};
  Time imu_heard_at_{};
  std::array<std::optional<Time>, 3> first_unaccompanied_;  // each slow sensor's first stamp since then
  StreamScreen gyro_screen_;
  StreamScreen force_screen_;
  StreamScreen mag_screen_;
  StreamScreen baro_screen_;
  StreamScreen pitot_screen_;
  StreamScreen gnss_screen_{true};
  SensorMonitor imu_;
  SensorMonitor mag_;
  SensorMonitor baro_;
  SensorMonitor airspeed_;
  SensorMonitor gnss_;
  SensorMonitor camera_;
};

Navigator::Navigator(const Config& config) {
  check_config(config);
  impl_ = std::make_unique<Impl>(config);
}

Navigator::Navigator(Navigator&& other) noexcept = default;
Navigator& Navigator::operator=(Navigator&& other) noexcept = default;
Navigator::~Navigator() = default;

void Navigator::push(const ImuSample& sample) { impl_->push(sample); }
void Navigator::push(const MagSample& sample) { impl_->push(sample); }
void Navigator::push(const BaroSample& sample) { impl_->push(sample); }
void Navigator::push(const AirspeedSample& sample) { impl_->push(sample); }
void Navigator::push(const GnssSample& sample) { impl_->push(sample); }
void Navigator::push(const ImageSample& sample) { impl_->push(sample); }
void Navigator::push(const TracksSample& sample) { impl_->push(sample); }
void Navigator::change_camera(const CameraCalibration& camera) { impl_->change_camera(camera); }
void Navigator::on_innovation(InnovationListener listener) { impl_->on_innovation(std::move(listener)); }

TrackView Navigator::tracks() const { return impl_->tracks(); }
std::optional<Estimate> Navigator::estimate() const { return impl_->is_lost() ? std::nullopt : impl_->estimate(); }
std::optional<Estimate> Navigator::rough_estimate() const { return impl_->estimate(); }
std::shared_ptr<const Map> Navigator::trail() const { return impl_->trail(); }
Health Navigator::health() const { return impl_->health(); }
System Navigator::system() const { return impl_->system(); }
Config Navigator::calibration() const { return impl_->calibration().first; }
CalibrationSigmas Navigator::calibration_sigmas() const { return impl_->calibration().second; }
std::vector<Diagnosis> Navigator::diagnoses() const { return impl_->diagnoses(); }

std::vector<std::string> Navigator::warnings() const {
  std::vector<std::string> texts;
  for (Diagnosis& diagnosis : diagnoses()) texts.push_back(std::move(diagnosis.text));
  return texts;
}

}  // namespace godwit
