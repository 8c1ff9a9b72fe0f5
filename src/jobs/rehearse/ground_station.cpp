#include "jobs/rehearse/ground_station.hpp"

#include <cstring>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "jobs/rehearse/firmware/sitl.hpp"
#include "mavlink/feed/position_messages.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

// As HEARTBEAT has them. PX4's are a main mode and a sub-mode, in the upper two bytes.
constexpr std::uint32_t kArduPlaneAuto = 10;
constexpr std::uint32_t kArduPlaneReturn = 11;
constexpr std::uint32_t kPx4Mission = 4 << 16 | 4 << 24;
constexpr std::uint32_t kPx4Return = 4 << 16 | 5 << 24;

}  // namespace

GroundStation::GroundStation(const SerialPort& radio, Firmware firmware, std::vector<Geodetic> route, OnText on_text)
    : radio_(radio), set_up_{.firmware = firmware}, route_(std::move(route)), on_text_(std::move(on_text)) {
  if (is_px4()) route_.erase(route_.begin());  // only ArduPilot counts home as an item
}

void GroundStation::listen(Time now) {
  for (const mavlink_message_t& message : codec_.parse(radio_.read())) handle(message, now);
  if (!heartbeats_.is_due(now) || !heartbeat_) return;
  radio_.write(codec_.pack(mavlink_msg_heartbeat_encode_status,
                           mavlink_heartbeat_t{.type = MAV_TYPE_GCS, .autopilot = MAV_AUTOPILOT_INVALID}));
}

void GroundStation::handle(const mavlink_message_t& message, Time now) {
  const bool is_godwits = message.compid == MAV_COMP_ID_VISUAL_INERTIAL_ODOMETRY;
  if (is_godwits) forwarded_bytes_ += message.len + MAVLINK_NUM_NON_PAYLOAD_BYTES;
  if (message.msgid == MAVLINK_MSG_ID_STATUSTEXT) {
    const auto told = fields_of(message, mavlink_msg_statustext_decode);
    const std::size_t length = strnlen(told.text, sizeof told.text);
    text_.append(told.text, length);
    if (told.id == 0 || length < sizeof told.text) on_text_(std::exchange(text_, {}));
  } else if (message.msgid == MAVLINK_MSG_ID_NAMED_VALUE_FLOAT) {
    const auto told = fields_of(message, mavlink_msg_named_value_float_decode);
    radii_heard_ += std::string_view(told.name, strnlen(told.name, sizeof told.name)) == "GW_RADIUS" ? 1 : 0;
  }
  if (is_godwits) return;
  switch (message.msgid) {
    case MAVLINK_MSG_ID_HEARTBEAT:
      heartbeat_ = fields_of(message, mavlink_msg_heartbeat_decode);
      break;
    case MAVLINK_MSG_ID_AUTOPILOT_VERSION:
      set_up_.version = version_of(fields_of(message, mavlink_msg_autopilot_version_decode));
      break;
    case MAVLINK_MSG_ID_MISSION_REQUEST:
      send_mission_item(mavlink_msg_mission_request_get_seq(&message));
      break;
    case MAVLINK_MSG_ID_MISSION_REQUEST_INT:
      send_mission_item(mavlink_msg_mission_request_int_get_seq(&message));
      break;
    case MAVLINK_MSG_ID_MISSION_ACK:
      has_mission_ = has_mission_ || mavlink_msg_mission_ack_get_type(&message) == MAV_MISSION_ACCEPTED;
      break;
    case MAVLINK_MSG_ID_ESTIMATOR_STATUS:
      accuracy_m_ = mavlink_msg_estimator_status_get_pos_horiz_accuracy(&message);
      break;
    case MAVLINK_MSG_ID_GLOBAL_POSITION_INT:
      place_ = place_of(fields_of(message, mavlink_msg_global_position_int_decode));
      clock_.add(place_->time, now);
      break;
    default:
      break;
  }
}

void GroundStation::send_mission_item(std::uint16_t number) {
  if (number >= route_.size()) return;
  const bool is_take_off = number == (is_px4() ? 0 : 1);
  send(mavlink_msg_mission_item_int_encode_status,
       mavlink_mission_item_int_t{
           .param1 = is_take_off ? 12.0F : 0,  // degrees of pitch
           .param4 = is_px4() ? NAN : 0,
           .x = degrees_e7(route_[number].lat_rad),
           .y = degrees_e7(route_[number].lon_rad),
           .z = static_cast<float>(route_[number].alt_m),
           .seq = number,
           .command = static_cast<std::uint16_t>(is_take_off ? MAV_CMD_NAV_TAKEOFF : MAV_CMD_NAV_WAYPOINT),
           .frame = MAV_FRAME_GLOBAL_RELATIVE_ALT,
           .autocontinue = 1});
}

void GroundStation::command(MAV_CMD command, float param1, float param2, float param3) {
  send(mavlink_msg_command_long_encode_status,
       mavlink_command_long_t{
           .param1 = param1, .param2 = param2, .param3 = param3, .command = static_cast<std::uint16_t>(command)});
}

void GroundStation::set_mode(std::uint32_t mode) {
  command(MAV_CMD_DO_SET_MODE, MAV_MODE_FLAG_CUSTOM_MODE_ENABLED,
          static_cast<float>(is_px4() ? mode >> 16 & 255 : mode), static_cast<float>(mode >> 24));
}

void GroundStation::ask_to_start() {
  if (!heartbeat_) return;
  if (!set_up_.version || !place_) {
    command(MAV_CMD_REQUEST_MESSAGE, MAVLINK_MSG_ID_AUTOPILOT_VERSION);
    command(MAV_CMD_SET_MESSAGE_INTERVAL, MAVLINK_MSG_ID_GLOBAL_POSITION_INT, 2e5);
    if (is_px4()) command(MAV_CMD_SET_MESSAGE_INTERVAL, MAVLINK_MSG_ID_ESTIMATOR_STATUS, 5e5);
  } else if (!has_mission_) {
    send(mavlink_msg_mission_count_encode_status,
         mavlink_mission_count_t{.count = static_cast<std::uint16_t>(route_.size())});
  } else if (heartbeat_->custom_mode != (is_px4() ? kPx4Mission : kArduPlaneAuto)) {
    set_mode(is_px4() ? kPx4Mission : kArduPlaneAuto);
  } else {
    command(MAV_CMD_COMPONENT_ARM_DISARM, 1);
  }
}

void GroundStation::ask_to_return() { set_mode(is_px4() ? kPx4Return : kArduPlaneReturn); }

void GroundStation::set(const Parameters& parameters) {
  if (!heartbeat_) return;
  for (const auto& [name, value] : parameters)
    send(mavlink_msg_param_set_encode_status, parameter_change(name, value, /*is_px4_integer=*/false));
}

void GroundStation::hold_switch(bool is_high) {
  static_assert(kRehearsalRcChannel == 7);
  send(mavlink_msg_rc_channels_override_encode_status,
       mavlink_rc_channels_override_t{.chan7_raw = static_cast<std::uint16_t>(is_high ? 2000 : 1500)});
}

bool GroundStation::is_ready_for_launch() const {
  return heartbeat_ && (heartbeat_->base_mode & MAV_MODE_FLAG_SAFETY_ARMED) != 0;
}

bool GroundStation::is_returning() const {
  return heartbeat_ && heartbeat_->custom_mode == (is_px4() ? kPx4Return : kArduPlaneReturn);
}

std::optional<Geodetic> GroundStation::position_at(Time now) const {
  const Time stamp = now + clock_.offset().value_or(0s);
  if (!place_ || stamp - place_->time > 2s) return std::nullopt;
  return place_->at(stamp);
}

}  // namespace godwit
