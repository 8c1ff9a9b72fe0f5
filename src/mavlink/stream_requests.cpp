#include "mavlink/stream_requests.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace godwit {

double imu_rate_to_ask_hz(const SetUp& set_up, double assumed_loop_hz) {
  // PX4 sends only its newest integral, so each one that is not sent is motion lost. Its timer needs some slack.
  if (set_up.firmware == Firmware::kPx4)
    return 1.25 * std::clamp(set_up.find("IMU_INTEG_RATE").value_or(200), 50.0, 250.0);
  // ArduPilot denies an interval under 1.25 of its loops, counted in whole milliseconds.
  const double loop_hz = std::max(set_up.find("SCHED_LOOP_RATE").value_or(assumed_loop_hz), 10.0);
  return 1000 / std::max(10.0, std::ceil(1250 / loop_hz));
}

void StreamRequests::count(std::uint32_t message_id) { ++streams_[message_id].heard; }

bool StreamRequests::should_ask(std::uint32_t message_id, double rate_hz, double least_hz) {
  Stream& stream = streams_[message_id];
  stream.seconds_short = std::exchange(stream.heard, 0) >= least_hz ? 0 : stream.seconds_short + 1;
  // A firmware that lacks a message may complain at each request.
  const bool is_due = stream.seconds_short > 0 &&
                      (stream.seconds_short <= 3 || stream.seconds_short % 20 == 0 || rate_hz != stream.asked_hz);
  if (is_due) stream.asked_hz = rate_hz;
  return is_due;
}

std::vector<mavlink_command_long_t> StreamRequests::due(const SensorDecoder& decoder, const SetUp& set_up,
                                                        bool wants_rc) {
  std::vector<mavlink_command_long_t> commands;
  const auto want = [&](std::uint32_t message_id, double rate_hz, double least_hz) {
    if (!should_ask(message_id, rate_hz, least_hz)) return;
    commands.push_back({.param1 = static_cast<float>(message_id),
                        .param2 = static_cast<float>(std::round(1e6 / rate_hz)),
                        .command = MAV_CMD_SET_MESSAGE_INTERVAL});
  };
  const bool is_px4 = set_up.firmware == Firmware::kPx4;
  const bool is_ardupilot = set_up.firmware == Firmware::kArduPilot;
  const bool is_old_ardupilot = is_ardupilot && set_up.version && *set_up.version < FirmwareVersion{4, 6};
  const bool has_waited = ++seconds_ > 2;  // the better messages have had their chance
  // With no word of ArduPilot's loop, a stream that stays slow was most likely denied, as the stock loop does.
  const int imu_heard = std::max(streams_[MAVLINK_MSG_ID_HIGHRES_IMU].heard, streams_[MAVLINK_MSG_ID_RAW_IMU].heard);
  assumes_stock_loop_ = assumes_stock_loop_ || (is_ardupilot && seconds_ > 4 && imu_heard < 20);
  const double imu_hz = imu_rate_to_ask_hz(set_up, assumes_stock_loop_ ? 50 : 400);
  if (!is_old_ardupilot) want(MAVLINK_MSG_ID_HIGHRES_IMU, imu_hz, 0.7 * imu_hz);
  if (is_ardupilot && !decoder.has_fine_imu() && (is_old_ardupilot || has_waited))
    want(MAVLINK_MSG_ID_RAW_IMU, imu_hz, 0.7 * imu_hz);
  want(MAVLINK_MSG_ID_GPS_RAW_INT, 10, 3);
  want(MAVLINK_MSG_ID_SYSTEM_TIME, 2, 1);
  if (!is_px4 && !is_old_ardupilot) want(MAVLINK_MSG_ID_AIRSPEED, 10, 5);
  if (is_ardupilot) want(MAVLINK_MSG_ID_SCALED_PRESSURE, 10, 5);
  if (is_px4 || is_ardupilot) want(MAVLINK_MSG_ID_GLOBAL_POSITION_INT, 2, 1);
  if (wants_rc) want(MAVLINK_MSG_ID_RC_CHANNELS, 5, 3);
  if (wants_rc || (is_ardupilot && set_up.find("VISO_TYPE") > 0)) want(MAVLINK_MSG_ID_SYS_STATUS, 2, 1);
  if (set_up.second_receiver_type() > 0) want(MAVLINK_MSG_ID_GPS2_RAW, 2, 1);
  if (is_px4) want(MAVLINK_MSG_ID_SCALED_IMU, 20, 10);
#ifdef MAVLINK_MSG_ID_GNSS_INTEGRITY
  if (is_px4 && set_up.version >= FirmwareVersion{1, 16}) want(MAVLINK_MSG_ID_GNSS_INTEGRITY, 2, 1);
#endif
  if (has_waited && decoder.airspeed_source() <= AirspeedSource::kDisplay) want(MAVLINK_MSG_ID_VFR_HUD, 10, 5);
  return commands;
}

std::vector<mavlink_command_long_t> StreamRequests::undoing() const {
  std::vector<mavlink_command_long_t> commands;
  for (const auto& [message_id, stream] : streams_) {
    if (stream.asked_hz > 0)
      commands.push_back({.param1 = static_cast<float>(message_id), .command = MAV_CMD_SET_MESSAGE_INTERVAL});
  }
  return commands;
}

}  // namespace godwit
