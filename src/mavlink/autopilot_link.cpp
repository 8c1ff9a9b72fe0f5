#include "mavlink/autopilot_link.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/geometry/so3.hpp"
#include "logs/sensor.hpp"
#include "mavlink/setup/requirements.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

Firmware firmware_of(std::uint8_t autopilot) {
  if (autopilot == MAV_AUTOPILOT_PX4) return Firmware::kPx4;
  return autopilot == MAV_AUTOPILOT_ARDUPILOTMEGA ? Firmware::kArduPilot : Firmware::kOther;
}

// Gimbals, cameras and other parts send heartbeats too, and some name a firmware.
bool is_of_an_aircraft(const mavlink_heartbeat_t& beat) {
  return beat.type == MAV_TYPE_FIXED_WING ||
         (beat.type >= MAV_TYPE_VTOL_DUOROTOR && beat.type <= MAV_TYPE_VTOL_RESERVED5);
}

template <typename Item>
void remember(std::deque<Item>& recent, const Item& item) {
  recent.push_back(item);
  if (recent.size() > 20) recent.pop_front();
}

}  // namespace

AutopilotLink::AutopilotLink(const LinkOptions& options, std::unique_ptr<Link> link)
    : options_(options),
      link_(link ? std::move(link) : open_link(options.address)),
      codec_(options.system_id, MAV_COMP_ID_VISUAL_INERTIAL_ODOMETRY, options.key),
      decoder_(options.feeds_autopilot) {}

void AutopilotLink::poll(Time patience, const std::function<void(const Instant&)>& on_instant) {
  for (const Chunk& chunk : link_->receive(patience)) {
    for (const mavlink_message_t& message : codec_.parse(chunk.bytes)) {
      if (is_from_another_peer(chunk) || !is_from_autopilot(message)) {
        ++counts_.foreign_messages;
        continue;
      }
      link_->answer(chunk.sender);
      handle(message, chunk.arrival);
      if (is_echo(message)) {
        ++counts_.echoed_fixes;
      } else if (const std::optional<Instant> instant = decoder_.decode(message, chunk.arrival, set_up_.firmware)) {
        peer_ = chunk.sender;
        note(*instant);
        on_instant(*instant);
      }
    }
  }
  if (host_time() >= next_survey_) survey();
  if (host_time() >= next_contact_) keep_in_touch();
}

// Every autopilot comes with the same id. Ours is the one whose IMU is heard, for as long as it is.
bool AutopilotLink::is_from_another_peer(const Chunk& chunk) const {
  return last_imu_arrival_ && chunk.arrival - *last_imu_arrival_ < 2s &&
         std::memcmp(&chunk.sender.address, &peer_.address, peer_.length) != 0;
}

bool AutopilotLink::is_from_autopilot(const mavlink_message_t& message) {
  if (message.sysid != options_.system_id) return false;
  if (message.msgid == MAVLINK_MSG_ID_HEARTBEAT) {
    const auto beat = fields_of(message, mavlink_msg_heartbeat_decode);
    const bool may_take_over = message.compid == MAV_COMP_ID_AUTOPILOT1
                                   ? !last_imu_arrival_
                                   : set_up_.firmware == Firmware::kUnknown && is_of_an_aircraft(beat);
    if (beat.autopilot != MAV_AUTOPILOT_INVALID && (may_take_over || message.compid == component_id_)) {
      set_up_.firmware = firmware_of(beat.autopilot);
      component_id_ = message.compid;
      is_armed_ = (beat.base_mode & MAV_MODE_FLAG_SAFETY_ARMED) != 0;
    }
  }
  return message.compid == component_id_;
}

// With Godwit as its first receiver, ArduPilot would hand each position back as a fix. Parked, a real fix can have the
// same place, but not the same accuracy and satellites too.
bool AutopilotLink::is_echo(const mavlink_message_t& message) const {
  if (message.msgid != MAVLINK_MSG_ID_GPS_RAW_INT) return false;
  const auto fix = fields_of(message, mavlink_msg_gps_raw_int_decode);
  return std::ranges::any_of(fixes_sent_, [&](const mavlink_gps_input_t& sent) {
    return fix.lat == sent.lat && fix.lon == sent.lon && fix.satellites_visible == sent.satellites_visible &&
           (fix.h_acc == 0 || std::abs(fix.h_acc - 1e3 * sent.horiz_accuracy) <= 1);
  });
}

void AutopilotLink::handle(const mavlink_message_t& message, Time arrival) {
  if (!last_heard_ || arrival - *last_heard_ > 2s) begin_anew();
  last_heard_ = arrival;
  ++counts_.messages;
  requests_.count(message.msgid);
  feedback_.take(message);
  if (message.msgid == MAVLINK_MSG_ID_TIMESYNC) {
    handle_timesync(fields_of(message, mavlink_msg_timesync_decode), arrival);
  } else if (message.msgid == MAVLINK_MSG_ID_SYSTEM_TIME) {
    const auto told = fields_of(message, mavlink_msg_system_time_decode);
    const Time unix_time = from_microseconds(told.time_unix_usec).value_or(Time{});
    if (is_unix_time(unix_time)) unix_minus_autopilot_ = unix_time - std::chrono::milliseconds(+told.time_boot_ms);
  } else if (message.msgid == MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN) {
    handle_origin(fields_of(message, mavlink_msg_gps_global_origin_decode));
  } else if (message.msgid == MAVLINK_MSG_ID_PARAM_VALUE) {
    const auto [name, value] = parameter_of(fields_of(message, mavlink_msg_param_value_decode), set_up_.firmware);
    if (!std::isfinite(value) || std::ranges::count(surveyed_parameters(set_up_.firmware), name) == 0) return;
    if (name == kPx4PitotOffset) decoder_.set_pitot_offset(value);
    if (!set_up_.parameters.insert_or_assign(name, value).second || !is_surveyed()) return;
    survey_ = {};  // one that was given up has answered, so it was only slow to start
  } else if (message.msgid == MAVLINK_MSG_ID_AUTOPILOT_VERSION) {
    set_up_.version = version_of(fields_of(message, mavlink_msg_autopilot_version_decode));
  } else if (message.msgid == MAVLINK_MSG_ID_GLOBAL_POSITION_INT) {
    const auto told = fields_of(message, mavlink_msg_global_position_int_decode);
    // Until its first fix, ArduPilot dead-reckons from 0 N, 0 E. No land lies within a degree of that.
    if (std::hypot(+told.lat, +told.lon) > 1e7) own_place_ = place_of(told);
  }
}

void AutopilotLink::handle_origin(const mavlink_gps_global_origin_t& told) {
  const Geodetic origin{radians(told.latitude / 1e7), radians(told.longitude / 1e7), told.altitude / 1e3};
  if ((told.latitude == 0 && told.longitude == 0) || std::abs(origin.lat_rad) > kPi / 2) return;
  if (origin_ &&
      (origin_->lat_rad != origin.lat_rad || origin_->lon_rad != origin.lon_rad || origin_->alt_m != origin.alt_m)) {
    ++counts_.origins_moved;
  }
  origin_ = origin;
}

void AutopilotLink::handle_timesync(const mavlink_timesync_t& sync, Time arrival) {
  if (sync.tc1 == 0) {
    // Answering with the autopilot's own time makes the stamps right whether or not it converts them.
    if (const std::optional<Time> stamp = sync_.autopilot_time(arrival + (host_time() - arrival) / 2))
      send(mavlink_msg_timesync_encode_status, mavlink_timesync_t{.tc1 = stamp->count(), .ts1 = sync.ts1});
  } else if (std::ranges::find(syncs_asked_, Time(+sync.ts1)) != syncs_asked_.end() &&
             TimeSpan{{}, kLatestStamp}.contains(Time(+sync.tc1))) {
    sync_.add_round_trip(Time(+sync.ts1), Time(+sync.tc1), arrival);
  }
}

void AutopilotLink::note(const Instant& instant) {
  if (std::exchange(counts_.reboots, decoder_.clock().reboots()) != decoder_.clock().reboots()) {
    sync_ = {};
    begin_anew();
    survey_ = {};
    set_up_ = {.firmware = set_up_.firmware};
    origin_.reset();
    own_place_.reset();
    feedback_ = {};
    unix_minus_autopilot_.reset();
  }
  const Time stamp = decoder_.clock().to_autopilot(instant.imu.time);
  sync_.add_stamp(stamp, instant.host_arrival);
  if (is_unix_time(stamp)) unix_minus_autopilot_ = Time{};
  last_imu_arrival_ = instant.host_arrival;
  // For a flight that is played at speed.
  if (surveys_in_flight_.is_due(instant.imu.time) && !is_surveyed()) survey();
}

// It may have rebooted, and forgotten what it was asked for.
void AutopilotLink::begin_anew() {
  requests_ = {};
  next_contact_ = {};
}

void AutopilotLink::survey() {
  next_survey_ = host_time() + 200ms;
  const bool was_surveyed = is_surveyed();
  for (const std::string_view name : survey_.due(set_up_))
    send_to_autopilot(mavlink_msg_param_request_read_encode_status, parameter_request(name));
  if (is_known(set_up_.firmware) && !set_up_.version && !was_surveyed) ask_once_for(MAVLINK_MSG_ID_AUTOPILOT_VERSION);
}

void AutopilotLink::keep_in_touch() {
  next_contact_ = host_time() + 1s;
  send(mavlink_msg_heartbeat_encode_status,
       mavlink_heartbeat_t{
           .type = MAV_TYPE_ONBOARD_CONTROLLER, .autopilot = MAV_AUTOPILOT_INVALID, .system_status = MAV_STATE_ACTIVE});
  if (!last_heard_) return;
  remember(syncs_asked_, host_time());
  send(mavlink_msg_timesync_encode_status, mavlink_timesync_t{.tc1 = 0, .ts1 = syncs_asked_.back().count()});
  for (const mavlink_command_long_t& command : requests_.due(decoder_, set_up_, options_.rc_channel > 0))
    send_to_autopilot(mavlink_msg_command_long_encode_status, command);
}

void AutopilotLink::take_leave() {
  for (const mavlink_command_long_t& command : requests_.undoing())
    send_to_autopilot(mavlink_msg_command_long_encode_status, command);
}

void AutopilotLink::send_fix(const mavlink_gps_input_t& fix) {
  remember(fixes_sent_, fix);
  send(mavlink_msg_gps_input_encode_status, fix);
}

void AutopilotLink::ask_once_for(std::uint32_t message_id) {
  send_to_autopilot(
      mavlink_msg_command_long_encode_status,
      mavlink_command_long_t{.param1 = static_cast<float>(message_id), .command = MAV_CMD_REQUEST_MESSAGE});
}

Time AutopilotLink::time_at(Time host_time) const {
  return from_autopilot(sync_.autopilot_time(host_time).value_or(Time{}));
}

std::optional<Time> AutopilotLink::from_unix(Time unix_time) const {
  return unix_minus_autopilot_ ? std::optional(from_autopilot(unix_time - *unix_minus_autopilot_)) : std::nullopt;
}

std::optional<Time> AutopilotLink::silence() const {
  return last_heard_ ? std::optional(host_time() - *last_heard_) : std::nullopt;
}

std::string AutopilotLink::trouble() const {
  if (last_imu_arrival_ && host_time() - *last_imu_arrival_ < 2s) return "";
  if (last_heard_) return silence() < 2s ? "up, but with no IMU samples; run godwit check" : "lost";
  if (codec_.bad_signatures() > 0) return "messages come, but are not signed with this key";
  if (counts_.foreign_messages > 0) return "only other systems are heard; check --autopilot-id";
  return codec_.unread_bytes() > 0 ? "bytes come, but are not MAVLink; check the baud rate"
                                   : "waiting for the autopilot";
}

LinkCounts AutopilotLink::counts() const {
  LinkCounts counts = counts_;
  counts.unread_bytes = codec_.unread_bytes();
  counts.bad_signatures = codec_.bad_signatures();
  counts.misplaced_imu_samples = decoder_.misplaced_imu_samples();
  return counts;
}

}  // namespace godwit
