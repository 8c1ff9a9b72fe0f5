#include "mavlink/feedback.hpp"

namespace godwit {

void Feedback::take(const mavlink_message_t& message) {
  if (message.msgid == MAVLINK_MSG_ID_SYS_STATUS) {
    const auto told = fields_of(message, mavlink_msg_sys_status_decode);
    const std::uint32_t in_use = told.onboard_control_sensors_present & told.onboard_control_sensors_enabled;
    hears_odometry = (in_use & told.onboard_control_sensors_health & MAV_SYS_STATUS_SENSOR_VISION_POSITION) != 0;
    is_rc_lost = (in_use & ~told.onboard_control_sensors_health & MAV_SYS_STATUS_SENSOR_RC_RECEIVER) != 0;
  } else if (message.msgid == MAVLINK_MSG_ID_GPS2_RAW) {
    second_fix_type = mavlink_msg_gps2_raw_get_fix_type(&message);
  } else if (message.msgid == MAVLINK_MSG_ID_COMMAND_ACK) {
    const auto ack = fields_of(message, mavlink_msg_command_ack_decode);
    if (ack.command == MAV_CMD_EXTERNAL_POSITION_ESTIMATE) reset_result = ack.result;
  } else if (message.msgid == MAVLINK_MSG_ID_RC_CHANNELS) {
    const auto rc = fields_of(message, mavlink_msg_rc_channels_decode);
    rc_pulses_us = {rc.chan1_raw,  rc.chan2_raw,  rc.chan3_raw,  rc.chan4_raw,  rc.chan5_raw,  rc.chan6_raw,
                    rc.chan7_raw,  rc.chan8_raw,  rc.chan9_raw,  rc.chan10_raw, rc.chan11_raw, rc.chan12_raw,
                    rc.chan13_raw, rc.chan14_raw, rc.chan15_raw, rc.chan16_raw, rc.chan17_raw, rc.chan18_raw};
    for (int& pulse_us : rc_pulses_us) pulse_us = pulse_us > 800 && pulse_us < 2200 ? pulse_us : 0;
    ++rc_messages;
  }
}

}  // namespace godwit
