#include "logs/checks/survey.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/sensors/plausibility.hpp"
#include "logs/checks/airborne.hpp"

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

void note_outage(std::vector<TimeSpan>& outages, const TimeSpan& without_fix) {
  if (without_fix.length_s() < kShortestOutageS) return;
  outages.push_back(without_fix);
  if (outages.size() > kMaxOutages) outages.erase(std::ranges::min_element(outages, {}, &TimeSpan::length_s));
}

}  // namespace

Cadence cadence_of(const Footage& footage) {
  CadenceMeter meter;
  footage.for_each_stamp([&](Time time) { meter.add(time); });
  return meter.result();
}

Survey survey_log(const Log& log, const Footage* footage, Notes& notes) {
  Survey survey;
  PerSensor<CadenceMeter> meters;
  AirborneClock airborne;
  std::optional<Time> last_fix;
  const std::unique_ptr<SampleStream> stream = log.read(notes);
  while (const std::optional<Sample> sample = stream->next()) {
    meters[sensor_of(*sample)].add(time_of(*sample));
    survey.checks.add(*sample);
    airborne.add(*sample);
    if (const auto* fix = std::get_if<GnssSample>(&*sample); fix != nullptr && is_plausible(*fix)) {
      note_outage(survey.gnss_outages, {last_fix.value_or(fix->time), fix->time});
      last_fix = fix->time;
    }
  }
  for (const Sensor sensor : kAllSensors) survey.sensors[sensor] = meters[sensor].result();
  if (footage != nullptr) survey.sensors[Sensor::kCamera] = cadence_of(*footage);
  if (last_fix && survey.has(Sensor::kImu))
    note_outage(survey.gnss_outages, {*last_fix, survey.sensors[Sensor::kImu].span.to});
  survey.flights = airborne.flights();
  for (const TimeSpan& flight : survey.flights) survey.airborne_s += flight.length_s();
  return survey;
}

}  // namespace godwit
