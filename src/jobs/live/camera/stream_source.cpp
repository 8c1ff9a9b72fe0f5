#include "jobs/live/camera/stream_source.hpp"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "files/input_error.hpp"
#include "files/text.hpp"
#include "jobs/live/camera/camera.hpp"
#include "jobs/live/camera/pi_camera.hpp"
#include "logs/video/libav.hpp"

namespace godwit {
namespace {

std::optional<StreamKind> find_stream_kind(const std::string& source) {
  std::error_code unreadable;
  if (source.starts_with("gst:") || pi_camera_named(source)) return StreamKind::kPipeline;
  if (source == "-" || std::filesystem::is_fifo(source, unreadable)) return StreamKind::kPipe;
  if (source.starts_with("/dev/") && !source.starts_with("/dev/shm/")) return StreamKind::kDevice;
  if (source.starts_with("rtsp://")) return StreamKind::kRtsp;
  for (const char* scheme : {"tcp://", "udp://", "http://"}) {
    if (source.starts_with(scheme)) return StreamKind::kBytes;
  }
  const bool is_session = source.ends_with(".sdp") && source.find("://") == std::string::npos;
  return source.starts_with("rtp://") || is_session ? std::optional(StreamKind::kRtp) : std::nullopt;
}

}  // namespace

bool is_camera_stream(const std::string& source) {
  return find_stream_kind(source) || source.find("://") != std::string::npos;
}

StreamKind stream_kind_of(const std::string& source) {
  if (const std::optional<StreamKind> kind = find_stream_kind(source)) return *kind;
  throw InputError(fmt::format("--images: {} is not a kind of stream that is read; give tcp, udp, rtsp or http, or rtp",
                               excerpt(source.substr(0, source.find("://")))));
}

// gst-launch wants the description in words, and puts the quotes back itself around a value with spaces.
std::vector<std::string> pipeline_command(const std::string& source) {
  if (const std::optional<PiCamera> camera = pi_camera_named(source)) return camera->command();
  const std::string description = source.substr(4) +
                                  " ! videoconvert ! video/x-raw,format=GRAY8 ! matroskamux streamable=true "
                                  "timecodescale=10000 ! fdsink sync=false";
  std::vector<std::string> words{"gst-launch-1.0", "--quiet", "--no-fault", ""};
  char quote = 0;
  for (const char letter : description) {
    if (quote == 0 ? letter == '"' || letter == '\'' : letter == quote) {
      quote = quote == 0 ? letter : '\0';
    } else if (quote != 0 || std::isspace(static_cast<unsigned char>(letter)) == 0) {
      words.back() += letter;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (quote != 0 || words[3] == "!" || description.find("appsink") != std::string::npos) {
    throw InputError(
        "--images: the pipeline is not whole; give its elements up to the decoded video, with no sink, "
        "as in 'gst:v4l2src ! video/x-raw,width=1024,height=768'");
  }
  return words;
}

std::string address_to_listen_on(const std::string& url) {
  std::array<char, 256> host{};
  av_url_split(nullptr, 0, nullptr, 0, host.data(), host.size(), nullptr, nullptr, 0, url.c_str());
  return host[0] == 0 ? "127.0.0.1" : host.data();
}

std::string session_description(const std::string& source) {
  if (!source.starts_with("rtp://")) {
    std::string text(16'384, 0);
    text.resize(std::ifstream(source).read(text.data(), std::ssize(text)).gcount());
    if (text.find("m=video") == std::string::npos)
      throw InputError(source, "describes no video session; give the .sdp file that the sender wrote");
    return text;
  }
  int port = -1;
  av_url_split(nullptr, 0, nullptr, 0, nullptr, 0, &port, nullptr, 0, source.c_str());
  if (port < 1 || port > 65'534) throw InputError("--images: RTP needs a port; give rtp://:5600");
  return fmt::format("v=0\nc=IN IP4 {}\nm=video {} RTP/AVP 96\na=rtpmap:96 H264/90000\n", address_to_listen_on(source),
                     port);
}

std::string address_in_session(const std::string& description) {
  const std::size_t line = description.find("c=IN IP");
  std::string address = "127.0.0.1";
  if (line != std::string::npos)
    std::istringstream(description.substr(std::min(line + 8, description.size()))) >> address;
  return address.substr(0, address.find('/'));
}

}  // namespace godwit
