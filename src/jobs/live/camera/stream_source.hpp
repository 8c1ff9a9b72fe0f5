#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace godwit {

enum class StreamKind : std::uint8_t {
  kDevice,    ///< V4L2.
  kPipe,      ///< A named one, or "-" for standard input.
  kPipeline,  ///< "gst:" and then GStreamer's elements, or "pi:" and a camera's name.
  kBytes,     ///< tcp, udp or http.
  kRtp,       ///< "rtp://[HOST]:PORT", or a session's .sdp file.
  kRtsp,
};

/// Throws InputError if no camera could ever answer to this name.
[[nodiscard]] StreamKind stream_kind_of(const std::string& source);

/// Runs the user's elements or camera, and writes their frames and stamps to standard output.
[[nodiscard]] std::vector<std::string> pipeline_command(const std::string& source);

/// Told to listen on HOST:PORT, FFmpeg would listen on every interface.
[[nodiscard]] std::string address_to_listen_on(const std::string& url);

/// A bare RTP stream does not say what it carries, and is taken for H.264.
[[nodiscard]] std::string session_description(const std::string& source);
[[nodiscard]] std::string address_in_session(const std::string& description);

}  // namespace godwit
