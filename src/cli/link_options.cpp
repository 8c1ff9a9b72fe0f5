#include "cli/link_options.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "cli/values.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"

namespace godwit {

std::vector<Option> link_options(const std::vector<Option>& own) {
  std::vector<Option> options{{"--mavlink", "URL",
                               "udp://[HOST]:PORT to listen, udpout:// or tcp://HOST:PORT, or serial://DEVICE[:BAUD]",
                               true}};
  options.insert(options.end(), own.begin(), own.end());
  options.push_back(
      {"--receiver-port", "DEVICE", "The serial port for --send ublox, wired to the autopilot's second GPS port"});
  options.push_back({"--rc-channel", "N", "A switch: low takes Godwit out of the loop, and high tests an outage"});
  options.push_back({"--autopilot-id", "N", "The autopilot's system id; by default 1"});
  options.push_back({"--signing-key", "FILE", "64 hexadecimal digits; signs every message, and ignores unsigned ones"});
  return options;
}

LinkOptions chosen_link(const Arguments& arguments) {
  const std::int64_t system_id = whole_number(arguments, "--autopilot-id", 1, 255).value_or(1);
  LinkOptions link{parse_link_address(arguments.at("--mavlink")), static_cast<std::uint8_t>(system_id)};
  if (const auto file = arguments.find("--signing-key")) link.key = read_signing_key(*file);
  link.rc_channel = static_cast<int>(whole_number(arguments, "--rc-channel", 5, 18).value_or(0));
  return link;
}

std::optional<FeedOptions> chosen_feed(const Arguments& arguments) {
  const auto choice =
      choice_of(arguments, "--send", {"odometry", "gps-input", "global-position", "reset", "ublox", "auto"});
  for (const char* name : {"--switch", "--send-wind", "--receiver-port"}) {
    if (!choice && arguments.has(name)) throw InputError(fmt::format("{}: no position is sent; give --send", name));
  }
  if (!choice) return std::nullopt;
  FeedOptions feed{.may_switch = arguments.has("--switch"), .sends_wind = arguments.has("--send-wind")};
  if (*choice <= static_cast<std::size_t>(PositionMessage::kUblox))
    feed.message = static_cast<PositionMessage>(*choice);
  feed.receiver_port = arguments.find("--receiver-port").value_or("");
  if (!feed.message && !feed.receiver_port.empty()) feed.message = PositionMessage::kUblox;
  if ((feed.message == PositionMessage::kUblox) == feed.receiver_port.empty())
    throw InputError("--send ublox and --receiver-port go together; give both or neither");
  return feed;
}

std::string chosen_frame_server(const Arguments& arguments) {
  const std::optional<std::string> url = arguments.find("--images");
  // FFmpeg takes a missing host for every interface.
  if (url && (!url->starts_with("tcp://") || url->starts_with("tcp://:")))
    throw InputError("--images: frames are served only over TCP; give tcp://127.0.0.1:PORT");
  return url.value_or("");
}

void say(const std::string& line) { std::fprintf(stderr, "%s\n", printable(line).c_str()); }

}  // namespace godwit
