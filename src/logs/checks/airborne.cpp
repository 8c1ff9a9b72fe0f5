#include "logs/checks/airborne.hpp"

#include <algorithm>
#include <variant>

#include "core/earth/ellipsoid.hpp"
#include "core/sensors/plausibility.hpp"

namespace godwit {
namespace {

// A gust on the pitot tube or a wild fix is no flight, and a moment at the top of a stall turn is no landing.
constexpr double kShortestPhaseS = 5;
constexpr std::size_t kMaxFlights = 1000;

}  // namespace

void AirborneClock::add(const Sample& sample) {
  std::visit(
      [&](const auto& any) {
        if (is_plausible(any)) take(any);
      },
      sample);
}

void AirborneClock::take(const ImuSample& sample) {
  if (!imu_) imu_ = {sample.time, sample.time};
  const double weight = std::clamp(to_seconds(sample.time - imu_->to), 0.0, 1.0);  // a memory of one second
  imu_->to = sample.time;
  slow_rate_b_ += weight * (sample.rate_b - slow_rate_b_);
  unrest_radps_ += weight * ((sample.rate_b - slow_rate_b_).norm() - unrest_radps_);
  // As on a field that lies higher than the start.
  const bool stands = ground_speed_mps_ < 1 && unrest_radps_ < 0.01;
  if (!(ground_speed_mps_ > 5 || airspeed_mps_ > 10 || (first_pa_ - pressure_pa_ > 120 && !stands))) return;

  const auto is_recent = [&](Time time) { return to_seconds(sample.time - time) < kShortestPhaseS; };
  if (!flights_.empty() && (is_recent(flights_.back().to) || flights_.size() == kMaxFlights)) {
    flights_.back().to = sample.time;
    return;
  }
  if (!flights_.empty() && flights_.back().length_s() < kShortestPhaseS) flights_.pop_back();
  // The other sensors may take a moment to speak.
  flights_.push_back({to_seconds(sample.time - imu_->from) < 1.5 ? imu_->from : sample.time, sample.time});
}

void AirborneClock::take(const BaroSample& sample) {
  pressure_pa_ = sample.pressure_pa;
  if (first_pa_ == 0) first_pa_ = pressure_pa_;
}

void AirborneClock::take(const AirspeedSample& sample) { airspeed_mps_ = sample.airspeed_mps; }

void AirborneClock::take(const GnssSample& fix) {
  const double step_s = earlier_fix_ ? to_seconds(fix.time - earlier_fix_->time) : 0;
  if (fix.velocity_ne) {
    ground_speed_mps_ = fix.velocity_ne->norm();
  } else if (earlier_fix_) {
    if (step_s < 1) return;
    ground_speed_mps_ = ground_distance_m(earlier_fix_->position, fix.position) / step_s;
  }
  earlier_fix_ = fix;
}

std::vector<TimeSpan> AirborneClock::flights() const {
  std::vector<TimeSpan> flights = flights_;
  if (!flights.empty() && flights.back().length_s() < kShortestPhaseS && flights.back().to != imu_->to)
    flights.pop_back();
  return flights;
}

}  // namespace godwit
