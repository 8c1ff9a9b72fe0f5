// A .tlog is a row of MAVLink packets, each after the microseconds at which it came, in eight big-endian bytes.

#include "mavlink/telemetry_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <string_view>
#include <utility>

#include "core/earth/magnetic_model.hpp"
#include "files/input_file.hpp"
#include "mavlink/sensor_decoder.hpp"

namespace godwit {
namespace {

constexpr std::size_t kTlogStampBytes = 8;
constexpr std::size_t kLongestTlogRecord = kTlogStampBytes + MAVLINK_MAX_PACKET_LEN;

struct TlogRecord {
  std::size_t bytes = 0;  // zero if none starts here
  Time arrival{};
  bool is_checked = false;  // the checksum of another dialect's message cannot be
  mavlink_message_t message{};
};

TlogRecord tlog_record_at(std::string_view bytes) {
  TlogRecord record;
  if (bytes.size() <= kTlogStampBytes) return record;
  const auto start = static_cast<std::uint8_t>(bytes[kTlogStampBytes]);
  if (start != MAVLINK_STX && start != MAVLINK_STX_MAVLINK1) return record;
  std::uint64_t stamp_us = 0;
  for (const char byte : bytes.substr(0, kTlogStampBytes)) stamp_us = stamp_us << 8 | static_cast<std::uint8_t>(byte);
  const std::optional<Time> arrival = from_microseconds(stamp_us);
  if (!arrival) return record;

  mavlink_status_t status{};
  std::size_t end = kTlogStampBytes;
  do {
    mavlink_frame_char_buffer(&record.message, &status, static_cast<std::uint8_t>(bytes[end++]), nullptr, nullptr);
  } while (status.parse_state != MAVLINK_PARSE_STATE_IDLE && end < bytes.size());
  record.arrival = *arrival;
  record.is_checked = status.msg_received == MAVLINK_FRAMING_OK;
  const bool is_foreign =
      status.msg_received == MAVLINK_FRAMING_BAD_CRC && mavlink_get_msg_entry(record.message.msgid) == nullptr;
  if (record.is_checked || is_foreign) record.bytes = end;
  return record;
}

bool is_telemetry_log(std::string_view head) {
  for (std::size_t at = 0; at < head.size(); ++at) {
    const TlogRecord first = tlog_record_at(head.substr(at));
    if (!first.is_checked) continue;
    const TlogRecord second = tlog_record_at(head.substr(at + first.bytes));
    if (second.is_checked && std::chrono::abs(second.arrival - first.arrival) < std::chrono::hours(1)) return true;
  }
  return false;
}

class TlogReader {
 public:
  TlogReader(const std::filesystem::path& path, Notes& notes) : file_(path), notes_(notes) {}

  /// The next whose checksum holds. Empty at the end.
  std::optional<TlogRecord> next() {
    for (std::string_view bytes; !(bytes = file_.peek(kLongestTlogRecord)).empty();) {
      const TlogRecord record = tlog_record_at(bytes);
      const bool is_whole = record.is_checked || (record.bytes > 0 && is_in_step_);
      if (!is_whole && is_in_step_) {
        notes_.count("tlog damage", fmt::format("{}: skipped a damaged or cut-off record at byte {}",
                                                file_.path().string(), file_.position()));
      }
      is_in_step_ = is_whole;
      file_.skip(is_whole ? record.bytes : 1);
      if (record.is_checked) return record;
    }
    return std::nullopt;
  }

 private:
  InputFile file_;
  Notes& notes_;
  bool is_in_step_ = true;
};

/// A system's and a component's id.
using TlogSender = std::pair<int, int>;

TlogSender sender_of(const mavlink_message_t& message) { return {message.sysid, message.compid}; }

class TlogStream : public SampleStream {
 public:
  TlogStream(const std::filesystem::path& path, TlogSender sender, Firmware firmware, Notes& notes)
      : reader_(path, notes), sender_(std::move(sender)), firmware_(firmware) {}

  std::optional<Sample> next() override {
    while (waiting_.empty()) {
      const std::optional<TlogRecord> record = reader_.next();
      if (!record) return std::nullopt;
      if (sender_of(record->message) != sender_) continue;
      const std::optional<Instant> instant = decoder_.decode(record->message, record->arrival, firmware_);
      if (!instant) continue;
      if (instant->mag) waiting_.emplace_back(*instant->mag);
      if (instant->baro) waiting_.emplace_back(*instant->baro);
      if (instant->airspeed) waiting_.emplace_back(*instant->airspeed);
      if (instant->gnss) waiting_.emplace_back(*instant->gnss);
      waiting_.emplace_back(instant->imu);
    }
    Sample sample = waiting_.front();
    waiting_.pop_front();
    return sample;
  }

 private:
  TlogReader reader_;
  TlogSender sender_;
  Firmware firmware_;
  // As if it were fed: with no pitot tube, the airspeed on display comes from GNSS, and would leak a denied fix.
  SensorDecoder decoder_{true};
  std::deque<Sample> waiting_;
};

class TelemetryLog : public Log {
 public:
  TelemetryLog(const std::filesystem::path& path, Notes& notes) {
    facts_.path = path;
    facts_.format = "tlog";
    facts_.origins.values.fill(path.string());
    const std::map<TlogSender, Heard> senders = listen();
    const auto best = std::ranges::max_element(senders, {}, [](const auto& one) { return one.second.imu_messages; });
    if (best == senders.end() || best->second.imu_messages == 0) {
      notes.warn(path.string() +
                 ": has neither HIGHRES_IMU nor RAW_IMU, by which the other sensors are timed; have the autopilot send "
                 "one at 50 Hz or more, or use its own log");
      return;
    }
    sender_ = best->first;
    firmware_ = best->second.firmware;
    if (std::ranges::count_if(senders, [](const auto& one) { return one.second.imu_messages > 0; }) > 1) {
      notes.warn(fmt::format("{}: holds several aircraft; system {} sent the most, and is used", path.string(),
                             sender_.first));
    }
  }

  [[nodiscard]] const LogFacts& facts() const override { return facts_; }
  [[nodiscard]] std::unique_ptr<SampleStream> read(Notes& notes) const override {
    return std::make_unique<TlogStream>(facts_.path, sender_, firmware_, notes);
  }

 private:
  struct Heard {
    Firmware firmware = Firmware::kOther;
    std::uint64_t imu_messages = 0;
  };

  std::map<TlogSender, Heard> listen() {
    std::map<TlogSender, Heard> senders;
    std::optional<double> told_year;
    std::optional<double> logged_year;
    const auto year_of = [](double unix_s) {
      return unix_s > 1e9 && unix_s < 4e9 ? std::optional(decimal_year_of(unix_s)) : std::nullopt;
    };
    Notes told_when_read;
    TlogReader reader(facts_.path, told_when_read);
    while (const std::optional<TlogRecord> record = reader.next()) {
      const mavlink_message_t& message = record->message;
      if (!logged_year) logged_year = year_of(to_seconds(record->arrival));
      if (message.msgid == MAVLINK_MSG_ID_HEARTBEAT) {
        const int autopilot = mavlink_msg_heartbeat_get_autopilot(&message);
        if (autopilot == MAV_AUTOPILOT_PX4) senders[sender_of(message)].firmware = Firmware::kPx4;
        if (autopilot == MAV_AUTOPILOT_ARDUPILOTMEGA) senders[sender_of(message)].firmware = Firmware::kArduPilot;
      } else if (message.msgid == MAVLINK_MSG_ID_HIGHRES_IMU || message.msgid == MAVLINK_MSG_ID_RAW_IMU) {
        ++senders[sender_of(message)].imu_messages;
      } else if (message.msgid == MAVLINK_MSG_ID_SYSTEM_TIME && !told_year) {
        told_year = year_of(1e-6 * static_cast<double>(mavlink_msg_system_time_get_time_unix_usec(&message)));
      }
    }
    facts_.config.decimal_year = told_year ? told_year : logged_year;
    return senders;
  }

  LogFacts facts_;
  TlogSender sender_{-1, -1};
  Firmware firmware_ = Firmware::kOther;
};

}  // namespace

std::unique_ptr<Log> open_any_log(const std::filesystem::path& path, Notes& notes) {
  std::error_code unreadable;
  if (is_regular_file(path, unreadable)) {
    InputFile file(path);
    constexpr std::size_t kHeadBytes = 1 << 15;
    if (is_telemetry_log(file.peek(kHeadBytes).substr(0, kHeadBytes)))
      return std::make_unique<TelemetryLog>(path, notes);
  }
  return open_log(path, notes);
}

}  // namespace godwit
