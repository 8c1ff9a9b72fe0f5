#include "logs/binary/binary_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "core/earth/magnetic_model.hpp"
#include "files/input_error.hpp"
#include "logs/stamp_queue.hpp"

namespace godwit {
namespace {

// Among samples of one instant, the first here goes first.
constexpr std::array kQueueOrder{Sensor::kMag, Sensor::kBaro, Sensor::kAirspeed, Sensor::kGnss, Sensor::kImu};
// Loggers write topics a little out of turn. This many samples cover several seconds.
constexpr std::size_t kMaxWaitingSamples = 8192;

struct Source {
  int rank = 0;
  int instance = 0;
  std::string record_name;

  auto operator<=>(const Source&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

struct Choice {
  std::optional<Source> source;
  Time delay{};
  std::vector<Source> spares;
};

/// Follows the instance that the autopilot uses, and goes on to a spare when that falls silent.
class InstanceInUse {
 public:
  InstanceInUse() = default;
  explicit InstanceInUse(int instance) : instance_(instance) {}

  /// Call for each sample of each instance, in the file's order. True if it moves to this one.
  bool moves_to(int instance, Time time, bool is_autopilots, Time patience) {
    constexpr int kFewestAlone = 3;  // after a gap in the log, any instance may come first
    if (!heard_at_ || instance == instance_) heard_at_ = time;
    if (instance == instance_) {
      alone_.clear();
      is_autopilots_ = is_autopilots;
      return false;
    }
    const bool has_died = ++alone_[instance] > kFewestAlone && time - *heard_at_ > patience;
    if (!has_died && (!is_autopilots || is_autopilots_ || time <= *heard_at_)) return false;
    *this = InstanceInUse(instance);
    return true;
  }
  [[nodiscard]] int instance() const { return instance_; }

 private:
  int instance_ = 0;
  bool is_autopilots_ = true;
  std::optional<Time> heard_at_;
  std::map<int, int> alone_;  // samples of each spare since then
};

// The channels of each record id, renewed whenever the file redefines it.
class ChannelTable {
 public:
  explicit ChannelTable(const Dialect& dialect) : dialect_(dialect) {}

  std::vector<Channel>& of(const Record& record) {
    if (record.id >= channels_.size()) channels_.resize(record.id + 1);
    if (record.is_new_format) channels_[record.id] = dialect_.channels(*record.format);
    return channels_[record.id];
  }

 private:
  const Dialect& dialect_;
  std::vector<std::vector<Channel>> channels_;
};

Source source_of(const Channel& channel, const Record& record) {
  return {channel.rank, channel.instance, record.format->name};
}

bool has_finite_values(const ImuSample& sample) {
  return sample.rate_b.allFinite() && sample.specific_force_b.allFinite();
}
bool has_finite_values(const MagSample& sample) { return sample.field_b_nt.allFinite(); }
bool has_finite_values(const BaroSample& sample) { return std::isfinite(sample.pressure_pa); }
bool has_finite_values(const AirspeedSample& sample) { return std::isfinite(sample.airspeed_mps); }
bool has_finite_values(const GnssSample& fix) {
  return std::isfinite(fix.position.lat_rad + fix.position.lon_rad + fix.position.alt_m);
}
bool is_whole(const Sample& sample) {
  return std::visit([](const auto& any) { return any.time != Time::min() && has_finite_values(any); }, sample);
}

class BinaryStream : public SampleStream {
 public:
  BinaryStream(const LogFacts& facts, const Dialect& dialect, const PerSensor<Choice>& choices, Notes& notes)
      : facts_(facts), choices_(choices), notes_(notes), records_(dialect.open(facts.path, notes)), channels_(dialect) {
    for (const Sensor sensor : kQueueOrder) {
      if (choices[sensor].source) in_use_[sensor] = InstanceInUse(choices[sensor].source->instance);
    }
  }

  std::optional<Sample> next() override {
    while (!has_ended_ && must_wait()) read_until_a_sample();
    std::optional<Sensor> earliest;
    for (const Sensor sensor : kQueueOrder) {
      if (queues_[sensor].empty()) continue;
      if (!earliest || queues_[sensor].front_time() < queues_[*earliest].front_time()) earliest = sensor;
    }
    if (!earliest) return std::nullopt;
    Sample sample = queues_[*earliest].pop();
    // A delayed sample keeps its turn, so that navigation gets it no sooner than the autopilot did.
    std::visit([&](auto& any) { any.time -= choices_[*earliest].delay; }, sample);
    return sample;
  }

 private:
  [[nodiscard]] bool must_wait() const {
    std::size_t waiting = 0;
    bool is_settled = true;
    for (const Sensor sensor : kQueueOrder) {
      waiting += queues_[sensor].size();
      is_settled = is_settled && (!choices_[sensor].source || queues_[sensor].is_settled());
    }
    return waiting == 0 || (!is_settled && waiting < kMaxWaitingSamples);
  }

  void read_until_a_sample() {
    while (const std::optional<Record> record = records_->next()) {
      std::vector<Channel>& channels = channels_.of(*record);
      if (record->is_new_format) {
        std::erase_if(channels, [&](const Channel& channel) { return !is_chosen(channel, *record); });
      }
      for (const Channel& channel : channels) {
        const std::optional<Sample> sample = channel.decode(record->bytes);
        if (sample && !channel.is_supplement && is_whole(*sample)) follow(channel, *record, time_of(*sample));
        if (!sample || channel.instance != in_use_[channel.sensor].instance()) continue;
        channel.is_supplement ? supplement(std::get<GnssSample>(*sample)) : enqueue(*sample);
      }
      if (!channels.empty()) return;
    }
    has_ended_ = true;
    for (const Sensor sensor : kQueueOrder) {
      if (!queues_[sensor].close()) notes_.skip(sensor, facts_.origins[sensor], kOutOfOrder);
    }
  }

  [[nodiscard]] bool is_chosen(const Channel& channel, const Record& record) const {
    const std::optional<Source>& chosen = choices_[channel.sensor].source;
    const auto is_it = [&](const Source& source) {
      return channel.is_supplement ? source.instance == channel.instance : source == source_of(channel, record);
    };
    return (chosen && is_it(*chosen)) || std::ranges::any_of(choices_[channel.sensor].spares, is_it);
  }

  void follow(const Channel& channel, const Record& record, Time time) {
    const Time patience = std::chrono::milliseconds(channel.sensor == Sensor::kImu ? 50 : 1500);
    const bool is_autopilots = channel.is_in_use && channel.is_in_use(record.bytes);
    InstanceInUse& in_use = in_use_[channel.sensor];
    if (!in_use.moves_to(channel.instance, time, is_autopilots, patience) ||
        std::exchange(has_moved_[channel.sensor], true))
      return;
    notes_.warn(fmt::format("{}: {} at {:.1f} s, so instance {} takes over", facts_.origins[channel.sensor],
                            is_autopilots ? "the autopilot left it" : "it fell silent", to_seconds(time),
                            channel.instance));
  }

  void supplement(const GnssSample& accuracy) {
    if (queues_[Sensor::kGnss].empty()) return;
    auto& fix = std::get<GnssSample>(queues_[Sensor::kGnss].newest());
    if (fix.time != accuracy.time) return;
    fix.sigma_horizontal_m = accuracy.sigma_horizontal_m;
    fix.sigma_vertical_m = accuracy.sigma_vertical_m;
    fix.sigma_velocity_mps = accuracy.sigma_velocity_mps;
    if (!accuracy.velocity_down_mps) fix.velocity_down_mps.reset();
  }

  void enqueue(const Sample& sample) {
    const Sensor sensor = sensor_of(sample);
    if (!is_whole(sample)) {
      notes_.skip(sensor, facts_.origins[sensor], "with an impossible stamp or value");
    } else if (!queues_[sensor].push(time_of(sample), sample)) {
      notes_.skip(sensor, facts_.origins[sensor], kOutOfOrder);
    }
  }

  const LogFacts& facts_;
  const PerSensor<Choice>& choices_;
  Notes& notes_;
  std::unique_ptr<RecordStream> records_;
  ChannelTable channels_;
  PerSensor<StampQueue<Sample>> queues_;
  PerSensor<InstanceInUse> in_use_;
  PerSensor<bool> has_moved_;
  bool has_ended_ = false;
};

class BinaryLog : public Log {
 public:
  BinaryLog(const std::filesystem::path& path, const Dialect& dialect, Notes& notes) : dialect_(dialect) {
    facts_.path = path;
    facts_.format = dialect.name;
    Notes told_when_read;
    const std::unique_ptr<RecordStream> records = dialect.open(path, told_when_read);
    const Offer offer = scan(*records);
    for (const Sensor sensor : kQueueOrder) {
      facts_.origins[sensor] = path.string();
      if (!offer.sources[sensor].empty()) {
        choose(sensor, offer.sources[sensor], records->parameters());
      } else if (offer.is_logged[sensor]) {
        notes.warn(sensor == Sensor::kGnss
                       ? fmt::format("{}: the GNSS receiver never had a 3D fix", path.string())
                       : fmt::format("{}: no {} record holds a valid measurement", path.string(), to_string(sensor)));
      }
    }
    // Navigation applies a late fix at its own time, so fixes keep their stamps.
    facts_.config.gnss.delay_s = to_seconds(std::exchange(choices_[Sensor::kGnss].delay, {}));
  }

  [[nodiscard]] const LogFacts& facts() const override { return facts_; }
  [[nodiscard]] std::unique_ptr<SampleStream> read(Notes& notes) const override {
    return std::make_unique<BinaryStream>(facts_, dialect_, choices_, notes);
  }

 private:
  struct Offer {
    PerSensor<std::map<Source, int>> sources;  // those with a sample, and for airspeed how many
    PerSensor<bool> is_logged;
  };

  Offer scan(RecordStream& records) {
    Offer offer;
    ChannelTable table(dialect_);
    while (const std::optional<Record> record = records.next()) {
      std::vector<Channel>& channels = table.of(*record);
      if (channels.empty()) continue;
      // A channel is decoded only until it has shown what it has.
      std::erase_if(channels, [&](const Channel& channel) {
        if (channel.is_supplement) return true;
        offer.is_logged[channel.sensor] = true;
        const std::optional<Sample> sample = channel.decode(record->bytes);
        if (!sample || !is_whole(*sample)) return false;
        ++offer.sources[channel.sensor][source_of(channel, *record)];
        if (channel.sensor == Sensor::kAirspeed) return false;  // which topic is the faster depends on the version
        return !channel.unix_time_s || learn_date(channel.unix_time_s(record->bytes));
      });
    }
    return offer;
  }

  bool learn_date(double unix_time_s) {
    if (!facts_.config.decimal_year && unix_time_s > 1e9 && unix_time_s < 4e9) {
      facts_.config.decimal_year = decimal_year_of(unix_time_s);
    }
    return facts_.config.decimal_year.has_value();
  }

  void choose(Sensor sensor, const std::map<Source, int>& sources, const Parameters& parameters) {
    const int primary = dialect_.settings(sensor, 0, parameters).primary_instance;
    const Source& best =
        std::ranges::min_element(sources, {}, [&](const auto& entry) {
          const auto& [one, count] = entry;
          return std::tuple(one.rank, one.instance != primary, one.instance, sensor == Sensor::kAirspeed ? -count : 0);
        })->first;
    choices_[sensor] = {best, from_seconds(dialect_.settings(sensor, best.instance, parameters).delay_s)};
    std::vector<Source>& spares = choices_[sensor].spares;
    for (const auto& [one, count] : sources) {
      const bool is_new = one.instance != best.instance && (spares.empty() || spares.back().instance != one.instance);
      if (one.rank == best.rank && is_new) spares.push_back(one);
    }
    facts_.origins[sensor] += fmt::format(": {}[{}]", best.record_name, best.instance);
  }

  const Dialect& dialect_;
  LogFacts facts_;
  PerSensor<Choice> choices_;
};

}  // namespace

std::unique_ptr<Log> open_binary_log(const std::filesystem::path& path, const Dialect& dialect, Notes& notes) {
  return std::make_unique<BinaryLog>(path, dialect, notes);
}

double first_parameter(const Parameters& parameters, std::initializer_list<std::string_view> names, double highest) {
  for (const std::string_view name : names) {
    const auto found = parameters.find(name);
    if (found != parameters.end()) return found->second >= 0 && found->second <= highest ? found->second : 0;
  }
  return 0;
}

Time from_microseconds(double time_us) {
  if (!(time_us >= 0 && time_us < 1e6 * to_seconds(kLatestStamp))) return Time::min();
  return std::chrono::microseconds(static_cast<std::int64_t>(time_us));
}

std::optional<double> stated_sigma(double sigma) {
  return sigma > 0 && sigma < 600 ? std::optional(sigma) : std::nullopt;
}

}  // namespace godwit
