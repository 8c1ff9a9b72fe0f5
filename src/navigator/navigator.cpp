#include "godwit/navigator.hpp"

#include <utility>

#include "core/earth/magnetic_model.hpp"
#include "core/sensors/plausibility.hpp"
#include "navigator/config_check.hpp"
#include "navigator/sensor_monitor.hpp"
#include "navigator/systems.hpp"

namespace godwit {
namespace {

// After a longer gap nothing is left of the attitude, and navigation starts afresh.
constexpr Time kLongestImuGap = std::chrono::seconds(10);
// A stamp further ahead is believed only when the next one follows it.
constexpr Time kSuspectImuGap = std::chrono::milliseconds(250);
// Differences of stamps within this range cannot overflow.
constexpr Time kFurthestStamp = Time::max() / 2 - std::chrono::hours(1);

bool is_in_range(Time time) { return time > -kFurthestStamp && time < kFurthestStamp; }

double magnetic_year(const Config& config, Time time) {
  if (config.decimal_year) return *config.decimal_year;
  constexpr double kUnixTimeIn2001S = 1e9;
  return to_seconds(time) > kUnixTimeIn2001S ? decimal_year_of(to_seconds(time)) : MagneticModel::kLastYear - 5;
}

}  // namespace

class Navigator::Impl {
 public:
  explicit Impl(const Config& config)
      : config_(config), starter_(config.imu, config.mag, config.gnss, config.start_position, config.alignment) {}

  void push(const ImuSample& sample) {
    const bool is_good = is_in_range(sample.time) && is_plausible(sample) && is_believable(sample.time);
    if (!imu_.admit(is_good ? sample.time : now_.value_or(Time{}), is_good, std::nullopt)) return;
    if (now_ && sample.time - *now_ > kLongestImuGap) start_afresh();
    now_ = sample.time;
    if (estimator_) {
      estimator_->add(sample);
    } else {
      starter_.add(sample);
      try_to_start();
    }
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
  void push(const GnssSample& sample) { pass_on(sample, is_plausible(sample), gnss_); }
  void push(const ImageSample& sample) {
    const bool fits = !config_.camera || (sample.width_px == config_.camera->lens.width_px &&
                                          sample.height_px == config_.camera->lens.height_px);
    pass_on(sample, is_plausible(sample) && fits, camera_);
  }

  [[nodiscard]] std::optional<Estimate> estimate() const {
    if (!estimator_) return std::nullopt;
    Estimate estimate = estimator_->estimate();
    estimate.resets += earlier_resets_;
    return estimate;
  }

  [[nodiscard]] Health health() const {
    Health health{imu_.health(now_),      mag_.health(now_),  baro_.health(now_),
                  airspeed_.health(now_), gnss_.health(now_), camera_.health(now_)};
    if (estimator_) estimator_->report(health);
    return health;
  }

  [[nodiscard]] System system() const { return chosen_system(config_); }

  [[nodiscard]] std::pair<Config, CalibrationSigmas> calibration() const {
    std::pair learned(config_, CalibrationSigmas{});
    if (estimator_) estimator_->calibrate(learned.first, learned.second);
    return learned;
  }

  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> warnings;
    if (estimator_) estimator_->warn(warnings);
    return warnings;
  }

 private:
  [[nodiscard]] bool is_believable(Time time) {
    const std::optional<Time> suspect = std::exchange(suspect_time_, std::nullopt);
    if (!now_ || time - *now_ <= kSuspectImuGap) return true;
    if (suspect && time > *suspect && time - *suspect <= kLongestImuGap) return true;
    suspect_time_ = time;
    return false;
  }

  template <typename Sample>
  void pass_on(const Sample& sample, bool is_good, SensorMonitor& monitor) {
    const bool has_time = is_in_range(sample.time);
    if (!monitor.admit(has_time ? sample.time : Time{}, has_time && is_good, now_)) return;
    if constexpr (requires { starter_.add(sample); }) {
      if (!estimator_) starter_.add(sample);
    }
    monitor.record(estimator_ ? estimator_->aid(sample) : Outcome::kWaiting);
  }

  void try_to_start() {
    const std::optional<Geodetic> position = starter_.ready_at();
    if (!position) return;
    LocalField field(magnetic_year(config_, *now_));
    const Start start = starter_.start(field.at(*position));
    estimator_ = make_estimator(config_, start, std::move(field));
  }

  void start_afresh() {
    std::optional<Geodetic> position = config_.start_position;
    if (const std::optional<Estimate> last = estimate()) {
      position = last->position;
      earlier_resets_ = last->resets + 1;
    }
    config_.camera = calibration().first.camera;
    starter_ = Starter(config_.imu, config_.mag, config_.gnss, position, std::nullopt);
    estimator_.reset();
  }

  Config config_;
  Starter starter_;
  std::unique_ptr<Estimator> estimator_;
  std::optional<Time> now_;
  std::optional<Time> suspect_time_;
  std::uint32_t earlier_resets_ = 0;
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

std::optional<Estimate> Navigator::estimate() const { return impl_->estimate(); }
Health Navigator::health() const { return impl_->health(); }
System Navigator::system() const { return impl_->system(); }
Config Navigator::calibration() const { return impl_->calibration().first; }
CalibrationSigmas Navigator::calibration_sigmas() const { return impl_->calibration().second; }
std::vector<std::string> Navigator::warnings() const { return impl_->warnings(); }

}  // namespace godwit
