#include "logs/checks/clock_checks.hpp"

#include <fmt/format.h>

#include <cmath>

#include "files/input_error.hpp"
#include "files/limits.hpp"

namespace godwit {
namespace {

constexpr double kSlowestImuHz = 10;
constexpr double kSlowImuHz = 40;
constexpr double kLongImuGapS = 0.2;

// Stamps `factor` times too small for nanoseconds.
constexpr auto kMistakenUnits = std::to_array<std::pair<double, std::string_view>>(
    {{1e3, "microseconds [us]"}, {1e6, "milliseconds [ms]"}, {1e9, "seconds [s]"}});

double fastest_hz(Sensor sensor) {
  return sensor == Sensor::kGnss || sensor == Sensor::kCamera ? 500 : kMaxSensorRateHz;
}

// Two sensors of one flight are sampled at rates that are tens of times apart at most, and span much the same time.
bool fits_when_scaled(const Cadence& sensor, double factor, const Cadence& imu) {
  const double from_s = to_seconds(sensor.span.from) * factor;
  const double to_s = to_seconds(sensor.span.to) * factor;
  const double shared_s = std::min(to_s, to_seconds(imu.span.to)) - std::max(from_s, to_seconds(imu.span.from));
  return shared_s >= 0.5 * (to_s - from_s) && sensor.rate_hz / factor > 0.1;
}

// An IMU of 32 kHz and one of 32 Hz that is stamped in microseconds differ only in how long they seem to run.
bool is_truly_fast(const Survey& survey) {
  const Cadence& imu = survey.sensors[Sensor::kImu];
  bool is_alone = true;
  for (const Sensor sensor : {Sensor::kMag, Sensor::kBaro, Sensor::kAirspeed, Sensor::kGnss}) {
    const Cadence& other = survey.sensors[sensor];
    if (other.samples < 2) continue;
    is_alone = false;
    if (other.rate_hz < 2000 && other.span.overlaps(imu.span) && other.span.length_s() < 30 * imu.span.length_s())
      return true;
  }
  return is_alone && imu.span.length_s() > 2;
}

std::string rate_fault(const Cadence& cadence, Sensor sensor) {
  return fmt::format("the stamps imply {:.3g} Hz, past the limit of {:.0f} Hz", cadence.rate_hz,
                     sensor == Sensor::kImu && cadence.rate_hz > kMaxImuRateHz ? kMaxImuRateHz : fastest_hz(sensor));
}

}  // namespace

void check_stamp_units(const Survey& survey, const PerSensor<std::string>& origins) {
  const Cadence& imu = survey.sensors[Sensor::kImu];
  for (const Sensor sensor : kAllSensors) {
    const Cadence& cadence = survey.sensors[sensor];
    if (sensor == Sensor::kImu && imu.rate_hz <= kMaxImuRateHz && is_truly_fast(survey)) continue;
    const bool is_too_fast = cadence.rate_hz > fastest_hz(sensor) && cadence.samples > 2;
    const bool is_apart = cadence.samples > 2 && imu.samples > 2 && !cadence.span.overlaps(imu.span);
    const bool is_brief = cadence.samples > 20 && cadence.rate_hz > 20 * imu.rate_hz && imu.rate_hz > kSlowestImuHz;
    if (!is_too_fast && !is_apart && !is_brief) continue;
    for (const auto& [factor, unit] : kMistakenUnits) {
      if (cadence.rate_hz / factor > std::min(2000.0, fastest_hz(sensor))) continue;
      if (sensor == Sensor::kImu ? cadence.rate_hz / factor < kSlowestImuHz : !fits_when_scaled(cadence, factor, imu))
        continue;
      throw InputError(origins[sensor],
                       fmt::format("the stamps imply {:.3g} Hz, so they are likely in {}, not nanoseconds; convert "
                                   "them, or put that unit in the header",
                                   cadence.rate_hz, unit));
    }
    if (is_too_fast) {
      throw InputError(origins[sensor], rate_fault(cadence, sensor) + "; check their unit, or thin the samples out");
    }
  }
}

std::vector<Finding> check_timing(const Survey& survey) {
  std::vector<Finding> findings;
  const Cadence& imu = survey.sensors[Sensor::kImu];
  if (imu.samples > 0 && imu.span.length_s() < 0.5) {
    findings.push_back(
        {Sensor::kImu, true,
         "the IMU's samples span less than the half second that navigation needs to start; give a longer log"});
  }
  if (imu.samples < 2) return findings;
  if (imu.rate_hz < kSlowImuHz) {
    const bool is_fatal = imu.rate_hz < kSlowestImuHz;
    findings.push_back(
        {Sensor::kImu, is_fatal,
         is_fatal ? fmt::format("the IMU runs at {:.2g} Hz, too slow to navigate on: the aircraft turns "
                                "unseen between samples, and {:.0f} Hz is the least; use the onboard "
                                "log, not telemetry, at 50 Hz or more",
                                imu.rate_hz, kSlowestImuHz)
                  : fmt::format("the IMU runs at only {:.0f} Hz, which costs accuracy; log it at 50 Hz or more",
                                imu.rate_hz)});
  } else if (imu.longest_interval.length_s() > kLongImuGapS) {
    findings.push_back({Sensor::kImu, false,
                        fmt::format("the IMU has gaps ({} in all), the longest of {:.2f} s from t = {:.3f} s", imu.gaps,
                                    imu.longest_interval.length_s(), to_seconds(imu.longest_interval.from))});
  }
  for (const Sensor sensor : {Sensor::kMag, Sensor::kBaro, Sensor::kAirspeed, Sensor::kGnss}) {
    const TimeSpan& span = survey.sensors[sensor].span;
    if (!survey.has(sensor) || span.overlaps(imu.span) || std::min(span.length_s(), imu.span.length_s()) < 2) continue;
    findings.push_back(
        {sensor, true,
         fmt::format("the stamps run from {:.3f} to {:.3f} s, and the IMU's from {:.3f} to {:.3f} s; "
                     "stamp every sensor on one clock, in one unit",
                     to_seconds(span.from), to_seconds(span.to), to_seconds(imu.span.from), to_seconds(imu.span.to))});
  }
  return findings;
}

}  // namespace godwit
