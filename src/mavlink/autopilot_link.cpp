#include "mavlink/autopilot_link.hpp"

#include <algorithm>

#include "core/geometry/so3.hpp"
#include "logs/sensor.hpp"
#include "mavlink/position_messages.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

Time interval_of(std::optional<PositionMessage> message) {
  return message == PositionMessage::kOdometry ? 30ms : 100ms;  // PX4 asks for 30 to 50 Hz
}

Firmware firmware_of(std::uint8_t autopilot) {
  if (autopilot == MAV_AUTOPILOT_PX4) return Firmware::kPx4;
  return autopilot == MAV_AUTOPILOT_ARDUPILOTMEGA ? Firmware::kArduPilot : Firmware::kOther;
}

template <typename Item>
void remember(std::deque<Item>& recent, const Item& item) {
  recent.push_back(item);
  if (recent.size() > 20) recent.pop_front();
}

}  // namespace

AutopilotLink::AutopilotLink(const LinkOptions& options)
    : options_(options),
      link_(options.address),
      codec_(options.system_id, MAV_COMP_ID_VISUAL_INERTIAL_ODOMETRY, options.key),
      reports_(interval_of(options.position_message)) {}

void AutopilotLink::poll(Time patience, const std::function<void(const Instant&)>& on_instant) {
  for (const Chunk& chunk : link_.receive(patience)) {
    for (const mavlink_message_t& message : codec_.parse(chunk.bytes)) {
      if (!is_from_autopilot(message)) {
        ++counts_.foreign_messages;
        continue;
      }
      link_.answer(chunk.sender);
      handle(message, chunk.arrival);
      if (is_echo(message)) {
        ++counts_.echoed_fixes;
      } else if (const std::optional<Instant> instant = decoder_.decode(message, chunk.arrival, firmware_)) {
        note(*instant);
        on_instant(*instant);
      }
    }
  }
  if (host_now() >= next_contact_) keep_in_touch();
}

bool AutopilotLink::is_from_autopilot(const mavlink_message_t& message) {
  if (message.sysid != options_.system_id) return false;
  if (message.msgid == MAVLINK_MSG_ID_HEARTBEAT) {
    const std::uint8_t autopilot = mavlink_msg_heartbeat_get_autopilot(&message);
    if (autopilot != MAV_AUTOPILOT_INVALID && (firmware_ == Firmware::kUnknown || message.compid == component_id_)) {
      firmware_ = firmware_of(autopilot);
      component_id_ = message.compid;
    }
  }
  return message.compid == component_id_;
}

// With Godwit as its first receiver, ArduPilot would hand each position back as a fix.
bool AutopilotLink::is_echo(const mavlink_message_t& message) const {
  if (message.msgid != MAVLINK_MSG_ID_GPS_RAW_INT) return false;
  const std::pair place{mavlink_msg_gps_raw_int_get_lat(&message), mavlink_msg_gps_raw_int_get_lon(&message)};
  return std::ranges::find(fixes_sent_, place) != fixes_sent_.end();
}

void AutopilotLink::handle(const mavlink_message_t& message, Time arrival) {
  if (!last_heard_ || arrival - *last_heard_ > 2s) {  // it may have rebooted, and forgotten what it was asked for
    requests_ = {};
    next_contact_ = {};
  }
  last_heard_ = arrival;
  ++counts_.messages;
  requests_.count(message.msgid);
  if (message.msgid == MAVLINK_MSG_ID_TIMESYNC) {
    handle_timesync(fields_of(message, mavlink_msg_timesync_decode), arrival);
  } else if (message.msgid == MAVLINK_MSG_ID_SYSTEM_TIME) {
    const auto told = fields_of(message, mavlink_msg_system_time_decode);
    const Time unix_time = from_microseconds(told.time_unix_usec).value_or(Time{});
    if (is_unix_time(unix_time)) unix_minus_autopilot_ = unix_time - std::chrono::milliseconds(+told.time_boot_ms);
  } else if (message.msgid == MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN) {
    const auto told = fields_of(message, mavlink_msg_gps_global_origin_decode);
    const Geodetic origin{radians(told.latitude / 1e7), radians(told.longitude / 1e7), told.altitude / 1e3};
    if ((told.latitude == 0 && told.longitude == 0) || std::abs(origin.lat_rad) > kPi / 2) return;
    if (origin_ &&
        (origin_->lat_rad != origin.lat_rad || origin_->lon_rad != origin.lon_rad || origin_->alt_m != origin.alt_m)) {
      ++origins_moved_;
    }
    origin_ = origin;
  }
}

void AutopilotLink::handle_timesync(const mavlink_timesync_t& sync, Time arrival) {
  if (sync.tc1 == 0) {
    // Answering with the autopilot's own time makes the stamps right whether or not it converts them.
    if (const std::optional<Time> stamp = sync_.autopilot_time(arrival + (host_now() - arrival) / 2))
      send(mavlink_msg_timesync_encode_status, mavlink_timesync_t{.tc1 = stamp->count(), .ts1 = sync.ts1});
  } else if (std::ranges::find(syncs_asked_, Time(+sync.ts1)) != syncs_asked_.end() &&
             TimeSpan{{}, kLatestStamp}.contains(Time(+sync.tc1))) {
    sync_.add_round_trip(Time(+sync.ts1), Time(+sync.tc1), arrival);
  }
}

void AutopilotLink::note(const Instant& instant) {
  if (std::exchange(counts_.reboots, decoder_.clock().reboots()) != decoder_.clock().reboots()) {
    sync_ = {};
    requests_ = {};
    next_contact_ = {};
    origin_.reset();
    unix_minus_autopilot_.reset();
  }
  const Time stamp = decoder_.clock().to_autopilot(instant.imu.time);
  sync_.add_stamp(stamp, instant.host_arrival);
  if (is_unix_time(stamp)) unix_minus_autopilot_ = Time{};
}

void AutopilotLink::keep_in_touch() {
  next_contact_ = host_now() + 1s;
  send(mavlink_msg_heartbeat_encode_status,
       mavlink_heartbeat_t{
           .type = MAV_TYPE_ONBOARD_CONTROLLER, .autopilot = MAV_AUTOPILOT_INVALID, .system_status = MAV_STATE_ACTIVE});
  if (!last_heard_) return;
  remember(syncs_asked_, host_now());
  send(mavlink_msg_timesync_encode_status, mavlink_timesync_t{.tc1 = 0, .ts1 = syncs_asked_.back().count()});
  const bool needs_origin =
      options_.position_message == PositionMessage::kOdometry && (origin_checks_.is_due(host_now()) || !origin_);
  for (mavlink_command_long_t command : requests_.due(decoder_, firmware_, needs_origin)) {
    command.target_system = options_.system_id;
    command.target_component = component_id_;
    send(mavlink_msg_command_long_encode_status, command);
  }
}

bool AutopilotLink::can_report() const {
  return options_.position_message != PositionMessage::kOdometry || (origin_ && firmware_ != Firmware::kUnknown);
}

void AutopilotLink::report(const PositionReport& report) {
  const Time time = report.estimate.time;
  if (!options_.position_message || !reports_.is_due(time)) return;
  const Time stamp = decoder_.clock().to_autopilot(time);
  ++counts_.positions_sent;
  if (options_.position_message == PositionMessage::kGlobalPosition) {
    send(mavlink_msg_global_position_sensor_encode_status,
         global_position_fields(report, stamp, time_at(host_now()) - time, options_.system_id));
  } else if (options_.position_message == PositionMessage::kGpsInput) {
    const Time unix_time = unix_minus_autopilot_ ? stamp + *unix_minus_autopilot_ : unix_now();
    if (!unix_minus_flight_ || (unix_minus_autopilot_ && std::chrono::abs(unix_time - time - *unix_minus_flight_) > 2s))
      unix_minus_flight_ = unix_time - time;
    const mavlink_gps_input_t fields = gps_input_fields(report, stamp, time + *unix_minus_flight_);
    remember(fixes_sent_, {+fields.lat, +fields.lon});
    send(mavlink_msg_gps_input_encode_status, fields);
  } else if (origin_) {
    send(mavlink_msg_odometry_encode_status,
         odometry_fields(report, stamp, local_position(report.estimate.position, *origin_, firmware_),
                         report.estimate.resets + counts_.reboots + origins_moved_));
  }
}

Time AutopilotLink::time_at(Time host_time) const {
  return from_autopilot(sync_.autopilot_time(host_time).value_or(Time{}));
}

std::optional<Time> AutopilotLink::from_unix(Time unix_time) const {
  return unix_minus_autopilot_ ? std::optional(from_autopilot(unix_time - *unix_minus_autopilot_)) : std::nullopt;
}

std::optional<Time> AutopilotLink::silence() const {
  return last_heard_ ? std::optional(host_now() - *last_heard_) : std::nullopt;
}

LinkCounts AutopilotLink::counts() const {
  LinkCounts counts = counts_;
  counts.unread_bytes = codec_.unread_bytes();
  counts.bad_signatures = codec_.bad_signatures();
  counts.misplaced_imu_samples = decoder_.misplaced_imu_samples();
  return counts;
}

}  // namespace godwit
