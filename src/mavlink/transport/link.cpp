#include "mavlink/transport/link.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <condition_variable>
#include <cstring>
#include <mutex>
#include <thread>
#include <utility>

#include "files/input_error.hpp"
#include "files/text.hpp"

namespace godwit {
namespace {

// Minutes of sensors. Past it the kernel's buffer overflows, and memory stays bounded.
constexpr std::size_t kLongestInbox = 32'768;

speed_t baud_code(int baud) {
  constexpr auto kCodes = std::to_array<std::pair<int, speed_t>>({{57'600, B57600},
                                                                  {115'200, B115200},
                                                                  {230'400, B230400},
                                                                  {460'800, B460800},
                                                                  {500'000, B500000},
                                                                  {921'600, B921600},
                                                                  {1'000'000, B1000000},
                                                                  {1'500'000, B1500000},
                                                                  {2'000'000, B2000000},
                                                                  {3'000'000, B3000000}});
  for (const auto& [rate, code] : kCodes) {
    if (rate == baud) return code;
  }
  throw InputError(fmt::format("--mavlink: {} is not a baud rate; give one such as 460800, 921600 or 1500000", baud));
}

std::string take_error(int& descriptor) {
  std::string cause = std::generic_category().message(errno);
  if (descriptor >= 0) close(std::exchange(descriptor, -1));
  return cause;
}

class DeviceLink final : public Link {
 public:
  explicit DeviceLink(LinkAddress address);
  DeviceLink(const DeviceLink&) = delete;
  DeviceLink& operator=(const DeviceLink&) = delete;
  ~DeviceLink() override;

  std::vector<Chunk> receive(Time patience) override;
  void answer(const Peer& peer) override { peer_ = peer; }
  void send(std::span<const std::uint8_t> bytes) override;

 private:
  [[nodiscard]] bool is(LinkAddress::Kind kind) const { return address_.kind == kind; }
  void find_host();
  void open_socket();
  void open_port();
  void reopen();
  void read_until(const std::stop_token& stop);

  LinkAddress address_;
  Peer host_;
  Peer peer_;
  std::mutex mutex_;  // for the inbox, and for the descriptor while it is replaced
  int descriptor_ = -1;
  std::condition_variable_any changed_;
  std::vector<Chunk> inbox_;
  std::jthread reader_;
};

DeviceLink::DeviceLink(LinkAddress address) : address_(std::move(address)) {
  if (is(LinkAddress::Kind::kSerial)) {
    open_port();
  } else {
    find_host();
    open_socket();
  }
  reader_ = std::jthread([this](const std::stop_token& stop) { read_until(stop); });
}

DeviceLink::~DeviceLink() {
  reader_ = {};
  if (descriptor_ >= 0) close(descriptor_);
}

void DeviceLink::find_host() {
  const addrinfo wanted{.ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  if (const int status =
          getaddrinfo(address_.place.c_str(), std::to_string(address_.number).c_str(), &wanted, &found)) {
    throw InputError(fmt::format("--mavlink: the host {} is not known ({}); give its address", excerpt(address_.place),
                                 gai_strerror(status)));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  // `localhost` has both kinds of address, and autopilots and routers listen on IPv4.
  const addrinfo* chosen = found;
  for (const addrinfo* other = found; other != nullptr && chosen->ai_family != AF_INET; other = other->ai_next) {
    if (other->ai_family == AF_INET) chosen = other;
  }
  std::memcpy(&host_.address, chosen->ai_addr, host_.length = chosen->ai_addrlen);
}

void DeviceLink::open_socket() {
  const bool is_tcp = is(LinkAddress::Kind::kTcp);
  descriptor_ = socket(host_.address.ss_family, (is_tcp ? SOCK_STREAM : SOCK_DGRAM) | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  // A connected socket hears only its peer. A TCP server that is not up yet is called again by the reader.
  const auto attach = is(LinkAddress::Kind::kUdpListen) ? bind : connect;
  if (descriptor_ < 0 ||
      (attach(descriptor_, reinterpret_cast<const sockaddr*>(&host_.address), host_.length) != 0 && !is_tcp)) {
    const std::string cause = take_error(descriptor_);
    throw InputError(fmt::format("--mavlink: port {} of {} cannot be used ({}); choose another", address_.number,
                                 address_.place, cause));
  }
  const auto set = [&](int level, int option, int value) {
    setsockopt(descriptor_, level, option, &value, sizeof value);
  };
  set(SOL_SOCKET, SO_RCVBUF, 4 << 20);
  if (!is_tcp) return;
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(IPPROTO_TCP, TCP_USER_TIMEOUT, 3000);  // a server that has lost power never says goodbye
}

void DeviceLink::open_port() {
  const speed_t speed = baud_code(address_.number);
  descriptor_ = open(address_.place.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  termios settings{};
  if (descriptor_ >= 0 && tcgetattr(descriptor_, &settings) == 0) {
    cfmakeraw(&settings);
    settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(CRTSCTS | CSTOPB);
    if (cfsetspeed(&settings, speed) == 0 && tcsetattr(descriptor_, TCSANOW, &settings) == 0) return;
  }
  const std::string cause = take_error(descriptor_);
  throw InputError(address_.place, fmt::format("cannot be opened as a serial port ({}); check its name and cable, and "
                                               "that this user is in the group dialout",
                                               cause));
}

void DeviceLink::reopen() {
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  const std::lock_guard lock(mutex_);
  if (descriptor_ >= 0) close(descriptor_);
  try {
    is(LinkAddress::Kind::kSerial) ? open_port() : open_socket();
  } catch (const InputError&) {
    descriptor_ = -1;  // the caller sees silence, and says so
  }
}

void DeviceLink::read_until(const std::stop_token& stop) {
  const bool is_stream = is(LinkAddress::Kind::kSerial) || is(LinkAddress::Kind::kTcp);
  std::vector<std::uint8_t> buffer(65'536);
  while (!stop.stop_requested()) {
    pollfd ready{descriptor_, POLLIN, 0};
    if (descriptor_ >= 0 && poll(&ready, 1, 100) <= 0) continue;
    Peer sender{.length = sizeof sender.address};
    const ssize_t count = is_stream ? read(descriptor_, buffer.data(), buffer.size())
                                    : recvfrom(descriptor_, buffer.data(), buffer.size(), 0,
                                               reinterpret_cast<sockaddr*>(&sender.address), &sender.length);
    if (count <= 0) {
      if (is_stream && (count == 0 || errno != EAGAIN)) reopen();
      continue;
    }
    Chunk chunk{host_now(), sender, {buffer.begin(), buffer.begin() + count}};
    std::unique_lock lock(mutex_);
    changed_.wait(lock, stop, [&] { return inbox_.size() < kLongestInbox; });
    inbox_.push_back(std::move(chunk));
    lock.unlock();
    changed_.notify_all();
  }
}

std::vector<Chunk> DeviceLink::receive(Time patience) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, patience, [&] { return !inbox_.empty(); });
  changed_.notify_all();
  return std::exchange(inbox_, {});
}

void DeviceLink::send(std::span<const std::uint8_t> bytes) {
  const std::lock_guard lock(mutex_);
  if (is(LinkAddress::Kind::kSerial)) {
    std::ignore = write(descriptor_, bytes.data(), bytes.size());
  } else if (!is(LinkAddress::Kind::kUdpListen)) {
    ::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  } else if (peer_.length > 0) {
    sendto(descriptor_, bytes.data(), bytes.size(), 0, reinterpret_cast<const sockaddr*>(&peer_.address), peer_.length);
  }
}

}  // namespace

std::unique_ptr<Link> open_link(const LinkAddress& address) { return std::make_unique<DeviceLink>(address); }

}  // namespace godwit
