#pragma once

#include <filesystem>
#include <optional>
#include <span>

#include "godwit/samples.hpp"
#include "jobs/live/child_process.hpp"

namespace godwit {

/// A pseudo-terminal, which a firmware takes for a serial port.
class SerialPort {
 public:
  SerialPort();

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Neither waits.
  [[nodiscard]] std::vector<std::uint8_t> read() const;
  void write(std::span<const std::uint8_t> bytes) const;

 private:
  Descriptor ours_;
  Descriptor theirs_;  // held open, or ours would fail until the firmware starts
  std::string name_;
};

/// A firmware's program, and the socket on loopback where it meets its physics. Both firmwares also listen on every
/// interface, so it runs in a network of its own where the system allows that.
class FirmwareProcess {
 public:
  /// Takes a free port, as SOCK_DGRAM or SOCK_STREAM.
  explicit FirmwareProcess(int socket_type);

  /// Its output goes to console.txt in the folder, which it works in. Throws std::system_error.
  void start(const std::vector<std::string>& words, const std::filesystem::path& folder);
  /// False if nothing has come in that time. Throws std::runtime_error if the firmware has ended.
  [[nodiscard]] bool wait_for(int descriptor, Time patience) const;
  /// The same, but it throws if nothing comes for long.
  void expect(int descriptor) const;

  [[nodiscard]] int socket() const { return socket_.get(); }
  [[nodiscard]] int port() const { return port_; }
  [[nodiscard]] bool is_isolated() const { return is_isolated_; }

 private:
  int socket_type_;
  Descriptor socket_;
  int port_ = 0;
  bool is_isolated_ = false;
  std::filesystem::path console_;
  std::optional<ChildProcess> child_;
};

}  // namespace godwit
