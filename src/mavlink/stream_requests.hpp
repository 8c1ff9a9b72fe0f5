#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "mavlink/sensor_decoder.hpp"

namespace godwit {

/// Decides which messages to ask the autopilot for. A ground station on the same link may slow them at any time.
class StreamRequests {
 public:
  void count(std::uint32_t message_id);
  /// Call once a second. The commands have no target yet.
  [[nodiscard]] std::vector<mavlink_command_long_t> due(const SensorDecoder& decoder, Firmware firmware,
                                                        bool needs_origin);

 private:
  struct Stream {
    int heard = 0;  // in this second
    int seconds_short = 0;
  };
  [[nodiscard]] bool should_ask(std::uint32_t message_id, int least_hz);

  std::map<std::uint32_t, Stream> streams_;
  int seconds_ = 0;
};

}  // namespace godwit
