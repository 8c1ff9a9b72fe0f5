#pragma once

#include <memory>
#include <string>
#include <vector>

#include "mavlink/transport/codec.hpp"
#include "mavlink/transport/link.hpp"

namespace godwit {

/// UBX-NAV-TIMEGPS and UBX-NAV-PVT. They are all that ArduPilot needs, and its smallest builds read them.
[[nodiscard]] std::vector<std::uint8_t> ublox_packets(const mavlink_gps_input_t& fix);

/// At the one baud rate that ArduPilot accepts however it is set up. Throws InputError.
[[nodiscard]] inline std::unique_ptr<Link> open_receiver_port(const std::string& device) {
  return open_link({LinkAddress::Kind::kSerial, device, 230'400});
}

}  // namespace godwit
