#pragma once

#include <sys/socket.h>

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <span>
#include <thread>
#include <vector>

#include "mavlink/host_clock.hpp"
#include "mavlink/transport/link_address.hpp"

namespace godwit {

struct Peer {
  sockaddr_storage address{};
  socklen_t length = 0;
};

/// One datagram, or one read of a serial port.
struct Chunk {
  Time arrival{};  ///< On the host's clock.
  Peer sender;
  std::vector<std::uint8_t> bytes;
};

/// A UDP socket or a serial port. Its own thread reads it, so a busy caller loses no bytes and no arrival times.
/// A port that vanishes, as USB does when an autopilot reboots, is opened again.
class Link {
 public:
  /// Throws InputError.
  explicit Link(LinkAddress address);
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link();

  /// All that has come since the last call. Waits up to `patience` for the first.
  [[nodiscard]] std::vector<Chunk> receive(Time patience);
  /// A listening socket sends nothing until it is told whom to answer.
  void answer(const Peer& peer);
  /// Never waits. What the link cannot take is lost.
  void send(std::span<const std::uint8_t> bytes);

 private:
  void open_socket();
  void open_port();
  void reopen_port();
  void read_until(const std::stop_token& stop);

  LinkAddress address_;
  Peer peer_;
  std::mutex mutex_;  // for the inbox, and for the descriptor while it is replaced
  int descriptor_ = -1;
  std::condition_variable_any changed_;
  std::vector<Chunk> inbox_;
  std::jthread reader_;
};

}  // namespace godwit
