#include "logs/checks/survey.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/sensors/plausibility.hpp"

namespace godwit {
namespace {

constexpr double kShortestOutageS = 3;
constexpr std::size_t kMaxOutages = 1000;

// A histogram of the intervals gives their median in constant memory.
class CadenceMeter {
 public:
  void add(Time time) {
    if (cadence_.samples++ == 0) cadence_.span = cadence_.longest_interval = {time, time};
    const TimeSpan interval{cadence_.span.to, time};
    const Time length = time - std::exchange(cadence_.span.to, time);
    if (length <= Time::zero()) return;
    if (length > cadence_.longest_interval.to - cadence_.longest_interval.from) cadence_.longest_interval = interval;
    Bin& bin = bins_[static_cast<std::size_t>(kBinsPerOctave * std::log2(static_cast<float>(length.count())))];
    ++bin.count;
    bin.total_s += to_seconds(length);
  }

  [[nodiscard]] Cadence result() const {
    Cadence cadence = cadence_;
    Bin usual;
    double gap_s = INFINITY;
    for (const Bin& bin : bins_) {
      if (bin.count == 0) continue;
      const double interval_s = bin.total_s / static_cast<double>(bin.count);
      if (interval_s >= gap_s) {
        cadence.gaps += bin.count;
        continue;
      }
      usual = {usual.count + bin.count, usual.total_s + bin.total_s};
      // Loggers that write in bursts have a tiny median.
      if (std::isinf(gap_s) && 2 * usual.count >= cadence.samples - 1) gap_s = std::max(5 * interval_s, 0.05);
    }
    if (usual.count > 0) cadence.rate_hz = static_cast<double>(usual.count) / usual.total_s;
    return cadence;
  }

 private:
  static constexpr int kBinsPerOctave = 4;
  struct Bin {
    std::uint64_t count = 0;
    double total_s = 0;
  };

  Cadence cadence_;
  std::array<Bin, 64 * kBinsPerOctave> bins_{};
};

// In the air means fast over the ground, fast through the air, or well above where the log began.
class AirborneClock {
 public:
  void add(const ImuSample& sample) {
    const bool is_airborne = ground_speed_mps_ > 5 || airspeed_mps_ > 10 || first_pa_ - pressure_pa_ > 120;
    if (last_ && is_airborne) airborne_s_ += to_seconds(sample.time - *last_);
    last_ = sample.time;
  }
  void add(const MagSample& /*sample*/) {}
  void add(const BaroSample& sample) {
    pressure_pa_ = sample.pressure_pa;
    if (first_pa_ == 0) first_pa_ = pressure_pa_;
  }
  void add(const AirspeedSample& sample) { airspeed_mps_ = sample.airspeed_mps; }
  void add(const GnssSample& fix) { ground_speed_mps_ = fix.velocity_ne ? fix.velocity_ne->norm() : 0; }
  [[nodiscard]] double airborne_s() const { return airborne_s_; }

 private:
  std::optional<Time> last_;
  double ground_speed_mps_ = 0;
  double airspeed_mps_ = 0;
  double first_pa_ = 0;
  double pressure_pa_ = 0;
  double airborne_s_ = 0;
};

void note_outage(std::vector<TimeSpan>& outages, const TimeSpan& without_fix) {
  if (without_fix.length_s() < kShortestOutageS) return;
  outages.push_back(without_fix);
  if (outages.size() > kMaxOutages) outages.erase(std::ranges::min_element(outages, {}, &TimeSpan::length_s));
}

}  // namespace

Survey survey_log(const Log& log, const Footage* footage, Notes& notes) {
  Survey survey;
  PerSensor<CadenceMeter> meters;
  AirborneClock airborne;
  std::optional<Time> last_fix;
  const std::unique_ptr<SampleStream> stream = log.read(notes);
  while (const std::optional<Sample> sample = stream->next()) {
    meters[sensor_of(*sample)].add(time_of(*sample));
    survey.checks.add(*sample);
    std::visit([&](const auto& any) { airborne.add(any); }, *sample);
    if (const auto* fix = std::get_if<GnssSample>(&*sample); fix != nullptr && is_plausible(*fix)) {
      note_outage(survey.gnss_outages, {last_fix.value_or(fix->time), fix->time});
      last_fix = fix->time;
    }
  }
  if (footage != nullptr) footage->for_each_stamp([&](Time time) { meters[Sensor::kCamera].add(time); });

  for (const Sensor sensor : kAllSensors) survey.sensors[sensor] = meters[sensor].result();
  if (last_fix && survey.has(Sensor::kImu))
    note_outage(survey.gnss_outages, {*last_fix, survey.sensors[Sensor::kImu].span.to});
  survey.airborne_s = airborne.airborne_s();
  return survey;
}

}  // namespace godwit
