#include "mavlink/transport/link_address.hpp"

#include <fmt/format.h>

#include "files/input_error.hpp"
#include "files/text.hpp"

namespace godwit {
namespace {

constexpr int kUsualBaud = 921'600;

bool take_prefix(std::string_view& text, std::string_view prefix) {
  const bool is_there = text.starts_with(prefix);
  if (is_there) text.remove_prefix(prefix.size());
  return is_there;
}

InputError bad_url(std::string_view url) {
  return InputError(
      fmt::format("--mavlink: {} is not a link; give udp://:14540, udpout://HOST:PORT, tcp://HOST:PORT or "
                  "serial:///dev/ttyAMA0:921600",
                  excerpt(url)));
}

}  // namespace

LinkAddress parse_link_address(std::string_view url) {
  std::string_view rest = url;
  LinkAddress address;
  if (take_prefix(rest, "udpout:")) {
    address.kind = LinkAddress::Kind::kUdpOut;
  } else if (take_prefix(rest, "tcp:") || take_prefix(rest, "tcpout:")) {
    address.kind = LinkAddress::Kind::kTcp;
  } else if (take_prefix(rest, "serial:") || rest.starts_with('/')) {
    address.kind = LinkAddress::Kind::kSerial;
  } else if (!take_prefix(rest, "udp:") && !take_prefix(rest, "udpin:")) {
    throw bad_url(url);
  }
  take_prefix(rest, "//");

  const std::size_t colon = rest.rfind(':');
  const bool has_colon = colon != std::string_view::npos;
  const std::optional<std::int64_t> number = parse_integer(has_colon ? rest.substr(colon + 1) : rest);
  if (address.kind == LinkAddress::Kind::kSerial) {
    // The names under /dev/serial/by-path hold colons of their own.
    const bool has_baud = has_colon && number && *number > 0 && *number < 100'000'000;
    address.place = has_baud ? rest.substr(0, colon) : rest;
    address.number = has_baud ? static_cast<int>(*number) : kUsualBaud;
    if (address.place.empty()) throw bad_url(url);
    return address;
  }
  if (!number || *number < 1 || *number > 65'535) throw bad_url(url);
  std::string_view host = has_colon ? rest.substr(0, colon) : "";
  if (host.ends_with(']') && take_prefix(host, "[")) host.remove_suffix(1);
  address.place = host.empty() ? "127.0.0.1" : host;
  address.number = static_cast<int>(*number);
  return address;
}

}  // namespace godwit
