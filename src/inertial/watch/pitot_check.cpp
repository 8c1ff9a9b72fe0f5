#include "inertial/watch/pitot_check.hpp"

#include <algorithm>
#include <cmath>

#include "inertial/air_data_filter.hpp"

namespace godwit {

PitotCheck::PitotCheck(double cruise_mps, const PitotCheckOptions& options)
    : options_(options), cruise_mps_(cruise_mps), cruise_span_s_(cruise_mps > 0 ? options.cruise_memory_s : 0) {}

void PitotCheck::add(const AirspeedSample& sample, double true_airspeed_mps) {
  const Time time = sample.time;
  const double dt_s = to_seconds(time - time_.value_or(time));
  reading_mps_ += (true_airspeed_mps - reading_mps_) * (time_ ? dt_s / (dt_s + options_.smoothing_s) : 1);
  time_ = time;
}

std::optional<double> PitotCheck::reading_mps(Time now) const {
  return time_ && now - *time_ < options_.timeout ? std::optional(reading_mps_) : std::nullopt;
}

double PitotCheck::slowest_mps() const { return std::max(floor_mps_, options_.slowest_share * cruise_mps_); }
double PitotCheck::limit_mps() const { return std::max(options_.faulty_mps, options_.faulty_share * cruise_mps_); }

void PitotCheck::follow(double reading_mps, const FeltMotion& felt) {
  const double acceleration_mps2 = felt.gain_mps / felt.dt_s;
  acceleration_mps2_ += (acceleration_mps2 - acceleration_mps2_) * felt.dt_s / (felt.dt_s + 1);
  const bool is_felt = felt.is_measured || std::abs(acceleration_mps2_) > options_.least_felt_mps2 ||
                       std::abs(acceleration_mps2) > 2 * options_.least_felt_mps2;
  unfelt_mps_ = judged_mps_ ? unfelt_mps_ + reading_mps - *judged_mps_ - (is_felt ? felt.gain_mps : 0) : 0;
  judged_mps_ = reading_mps;
  if (cruise_mps_ == 0) cruise_mps_ = reading_mps;
  // A change of wind is unfelt too, but leaves the reading at its cruise.
  const double departure_mps = reading_mps - cruise_mps_;
  unfelt_mps_ = std::clamp(unfelt_mps_, std::min(departure_mps, 0.0), std::max(departure_mps, 0.0));
  if (is_suspect()) return;
  unfelt_mps_ *= 1 - felt.dt_s / (felt.dt_s + options_.unfelt_memory_s);
  cruise_span_s_ = std::min(cruise_span_s_ + felt.dt_s, options_.cruise_memory_s + felt.dt_s);
  cruise_mps_ += (departure_mps - unfelt_mps_) * felt.dt_s / cruise_span_s_;
}

void PitotCheck::judge(Time now, const FeltMotion& felt, FaultLog& faults) {
  possible_error_mps_ = 0;
  const std::optional<double> reading = reading_mps(now);
  unsettled_s_ -= felt.dt_s;
  if (!reading || unsettled_s_ > 0) return judged_mps_.reset();
  if (is_faulty_) {
    const double miss_mps = std::abs(*reading - felt.airspeed_mps);
    const bool could_be_true = *reading > slowest_mps() && *reading < options_.fastest_share * cruise_mps_;
    if (could_be_true) possible_error_mps_ = miss_mps / 2;
    if (miss_mps > limit_mps() / 2) disagreed_at_ = now;
    is_faulty_ = now - disagreed_at_ < options_.lasting;
    if (!is_faulty_) suspect_since_.reset();
    return judged_mps_.reset();
  }

  follow(*reading, felt);
  hard_mps_ += felt.dt_s * (options_.hard_share * std::max(felt.acceleration_mps2 - options_.gentle_mps2, 0.0) -
                            hard_mps_ / (options_.hard_memory_s + felt.dt_s));
  const double sure_mps = std::abs(unfelt_mps_) - hard_mps_;
  possible_error_mps_ = std::max(sure_mps - limit_mps() / 2, 0.0);
  if (sure_mps < std::max(limit_mps(), std::abs(*reading - cruise_mps_) / 2)) {
    return suspect_since_.reset();
  }
  possible_error_mps_ = std::min(possible_error_mps_, limit_mps() / 2);
  suspect_since_ = suspect_since_.value_or(now);
  if (now - *suspect_since_ < options_.lasting) return;
  faults.note(Fault::kPitotUnfelt, now, unfelt_mps_);
  is_faulty_ = true;
  disagreed_at_ = now;
}

void PitotCheck::mark_faulty(Time now, double airspeed_mps, FaultLog& faults) {
  faults.note(Fault::kPitotUnfelt, now, airspeed_mps - reading_mps_);
  is_faulty_ = true;
  suspect_since_ = disagreed_at_ = now;
}

}  // namespace godwit
