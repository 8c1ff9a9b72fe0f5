#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace godwit {

struct LinkAddress {
  enum class Kind : std::uint8_t { kUdpListen, kUdpOut, kTcp, kSerial };

  Kind kind = Kind::kUdpListen;
  std::string place;  ///< A host or a device.
  int number = 0;     ///< Its port or baud rate.
};

/// "udp://[HOST]:PORT", "udpout://[HOST]:PORT", "tcp://[HOST]:PORT" or "serial://DEVICE[:BAUD]", also as pymavlink
/// spells them. A missing host is the loopback address. Throws InputError.
[[nodiscard]] LinkAddress parse_link_address(std::string_view url);

}  // namespace godwit
