#include "mavlink/stream_requests.hpp"

#include <utility>

namespace godwit {

void StreamRequests::count(std::uint32_t message_id) { ++streams_[message_id].heard; }

bool StreamRequests::should_ask(std::uint32_t message_id, int least_hz) {
  Stream& stream = streams_[message_id];
  stream.seconds_short = std::exchange(stream.heard, 0) >= least_hz ? 0 : stream.seconds_short + 1;
  // A firmware that lacks a message may complain at each request.
  return stream.seconds_short > 0 && (stream.seconds_short <= 3 || stream.seconds_short % 20 == 0);
}

std::vector<mavlink_command_long_t> StreamRequests::due(const SensorDecoder& decoder, Firmware firmware,
                                                        bool needs_origin) {
  std::vector<mavlink_command_long_t> commands;
  const auto want = [&](std::uint32_t message_id, int rate_hz, int least_hz) {
    if (!should_ask(message_id, least_hz)) return;
    commands.push_back({.param1 = static_cast<float>(message_id),
                        .param2 = 1e6F / static_cast<float>(rate_hz),
                        .command = MAV_CMD_SET_MESSAGE_INTERVAL});
  };
  want(MAVLINK_MSG_ID_HIGHRES_IMU, 100, 70);
  want(MAVLINK_MSG_ID_GPS_RAW_INT, 10, 3);
  want(MAVLINK_MSG_ID_AIRSPEED, 10, 5);
  want(MAVLINK_MSG_ID_SYSTEM_TIME, 2, 1);
  if (firmware == Firmware::kArduPilot) want(MAVLINK_MSG_ID_SCALED_PRESSURE, 10, 5);
  if (++seconds_ > 2) {  // the better messages have had their chance
    if (firmware == Firmware::kArduPilot && !decoder.has_fine_imu()) want(MAVLINK_MSG_ID_RAW_IMU, 100, 70);
    if (decoder.airspeed_source() <= AirspeedSource::kDisplay) want(MAVLINK_MSG_ID_VFR_HUD, 10, 5);
  }
  if (needs_origin)
    commands.push_back({.param1 = MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN, .command = MAV_CMD_REQUEST_MESSAGE});
  return commands;
}

}  // namespace godwit
