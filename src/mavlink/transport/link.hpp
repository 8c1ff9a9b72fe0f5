#pragma once

#include <sys/socket.h>

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "mavlink/host_clock.hpp"
#include "mavlink/transport/link_address.hpp"

namespace godwit {

struct Peer {
  sockaddr_storage address{};
  socklen_t length = 0;
};

/// One datagram, or one read of a stream.
struct Chunk {
  Time arrival{};  ///< On the host's clock.
  Peer sender;
  std::vector<std::uint8_t> bytes;
};

/// Bytes to and from the other end.
class Link {
 public:
  virtual ~Link() = default;

  /// All that has come since the last call. Waits up to `patience` for the first.
  [[nodiscard]] virtual std::vector<Chunk> receive(Time patience) = 0;
  /// A listening socket sends nothing until it is told whom to answer.
  virtual void answer(const Peer& /*peer*/) {}
  /// Never waits. What the link cannot take is lost.
  virtual void send(std::span<const std::uint8_t> bytes) = 0;
  /// The host's clock. A rehearsal runs it faster than real time.
  [[nodiscard]] virtual Time now() const { return host_now(); }
};

/// A socket or a serial port. Its own thread reads it, so a busy caller loses no bytes and no arrival times. A port or
/// connection that vanishes, as USB does when an autopilot reboots, is opened again. Throws InputError.
[[nodiscard]] std::unique_ptr<Link> open_link(const LinkAddress& address);

}  // namespace godwit
