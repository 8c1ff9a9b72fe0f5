#include "jobs/rehearse/firmware/firmware_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <net/if.h>
#include <netinet/in.h>
#include <poll.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <system_error>

namespace godwit {
namespace {

int loopback_socket(int type, int port) {
  const int made = socket(AF_INET, type | SOCK_CLOEXEC, 0);
  const sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  if (bind(made, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) return -1;
  if (type == SOCK_STREAM) listen(made, 1);
  return made;
}

bool leave_network() {
  if (unshare(CLONE_NEWNET) != 0 && unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0) return false;
  ifreq loopback{.ifr_ifrn = {"lo"}};
  loopback.ifr_flags = IFF_UP | IFF_RUNNING;
  return ioctl(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), SIOCSIFFLAGS, &loopback) == 0;
}

/// A message that carries one descriptor from a process to another.
struct Envelope {
  Envelope() = default;
  Envelope(const Envelope&) = delete;
  Envelope& operator=(const Envelope&) = delete;

  void send(int channel, int descriptor) {
    cmsghdr* header = CMSG_FIRSTHDR(&message);
    *header = {.cmsg_len = CMSG_LEN(sizeof descriptor), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    std::memcpy(CMSG_DATA(header), &descriptor, sizeof descriptor);
    sendmsg(channel, &message, 0);
  }
  [[nodiscard]] int receive(int channel) {
    int descriptor = -1;
    if (recvmsg(channel, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC) > 0 && message.msg_controllen > 0)
      std::memcpy(&descriptor, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof descriptor);
    return descriptor;
  }

  char byte = 0;
  iovec data{&byte, 1};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
  msghdr message{.msg_iov = &data, .msg_iovlen = 1, .msg_control = control.data(), .msg_controllen = control.size()};
};

}  // namespace

SerialPort::SerialPort() : ours_(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
  std::array<char, 64> name{};
  if (unlockpt(ours_.get()) != 0 || ptsname_r(ours_.get(), name.data(), name.size()) != 0)
    throw std::system_error(errno, std::generic_category(), "a pseudo-terminal cannot be made");
  name_ = name.data();
  theirs_ = Descriptor(open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC));
  termios settings{};
  tcgetattr(theirs_.get(), &settings);
  cfmakeraw(&settings);
  tcsetattr(theirs_.get(), TCSANOW, &settings);
}

std::vector<std::uint8_t> SerialPort::read() const {
  std::array<std::uint8_t, 4096> bytes;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  return {bytes.begin(), bytes.begin() + std::max<ssize_t>(0, ::read(ours_.get(), bytes.data(), bytes.size()))};
}

void SerialPort::write(std::span<const std::uint8_t> bytes) const {
  std::ignore = ::write(ours_.get(), bytes.data(), bytes.size());
}

FirmwareProcess::FirmwareProcess(int socket_type)
    : socket_type_(socket_type), socket_(loopback_socket(socket_type, 0)) {
  sockaddr_in address{};
  socklen_t length = sizeof address;
  if (getsockname(socket_.get(), reinterpret_cast<sockaddr*>(&address), &length) != 0)
    throw std::system_error(errno, std::generic_category(), "no port on loopback can be had");
  port_ = ntohs(address.sin_port);
}

void FirmwareProcess::start(const std::vector<std::string>& words, const std::filesystem::path& folder) {
  console_ = folder / "console.txt";
  const Descriptor output(open(console_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666));
  std::array<int, 2> ends{};
  if (output.get() < 0 || socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), console_.string());
  const Descriptor ours(ends[0]);
  const Descriptor theirs(ends[1]);
  child_.emplace(words, [&] {
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(output.get(), STDOUT_FILENO);
    dup2(output.get(), STDERR_FILENO);
    if (chdir(folder.c_str()) != 0) _exit(1);
    if (leave_network()) Envelope().send(theirs.get(), loopback_socket(socket_type_, port_));
  });
  const int inside = Envelope().receive(ours.get());
  is_isolated_ = inside >= 0;
  if (is_isolated_) socket_ = Descriptor(inside);
}

bool FirmwareProcess::wait_for(int descriptor, Time patience) const {
  pollfd ready{descriptor, POLLIN | POLLRDHUP, 0};
  const bool has_come = poll(&ready, 1, static_cast<int>(patience / std::chrono::milliseconds(1))) > 0;
  if (has_come ? (ready.revents & ~POLLIN) != 0 : child_ && child_->has_ended())
    throw std::runtime_error(fmt::format("the firmware has ended; see {}", console_.string()));
  return has_come;
}

void FirmwareProcess::expect(int descriptor) const {
  for (int tries = 0; tries < 300; ++tries) {
    if (wait_for(descriptor, std::chrono::milliseconds(100))) return;
  }
  throw std::runtime_error(fmt::format("the firmware does not answer; see {}", console_.string()));
}

}  // namespace godwit
