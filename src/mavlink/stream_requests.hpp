#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "mavlink/sensor_decoder.hpp"
#include "mavlink/setup/parameters.hpp"

namespace godwit {

/// The fastest IMU stream that this autopilot grants, and that is of use.
[[nodiscard]] double imu_rate_to_ask_hz(const SetUp& set_up, double assumed_loop_hz = 400);

/// Decides which messages to ask the autopilot for. A ground station on the same link may slow them at any time.
class StreamRequests {
 public:
  void count(std::uint32_t message_id);
  /// Call once a second. The commands have no target yet.
  [[nodiscard]] std::vector<mavlink_command_long_t> due(const SensorDecoder& decoder, const SetUp& set_up,
                                                        bool wants_rc = false);
  /// Commands that put each stream that was asked for back to its default.
  [[nodiscard]] std::vector<mavlink_command_long_t> undoing() const;

 private:
  struct Stream {
    int heard = 0;  // in this second
    int seconds_short = 0;
    double asked_hz = 0;
  };
  [[nodiscard]] bool should_ask(std::uint32_t message_id, double rate_hz, double least_hz);

  std::map<std::uint32_t, Stream> streams_;
  int seconds_ = 0;
  bool assumes_stock_loop_ = false;
};

}  // namespace godwit
