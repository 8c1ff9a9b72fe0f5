#pragma once

#include <stop_token>
#include <string>

#include "godwit/lens.hpp"
#include "logs/video/libav.hpp"

namespace godwit {

/// Throws InputError if no camera could ever answer to this name.
void check_stream_source(const std::string& source);

/// One connection to a camera, through FFmpeg.
class StreamReader {
 public:
  /// Throws std::runtime_error if it cannot be opened now. A device is asked for the lens's size, if it has one.
  StreamReader(const std::string& source, const Lens& lens, std::stop_token stop);
  StreamReader(const StreamReader&) = delete;
  StreamReader& operator=(const StreamReader&) = delete;

  /// Waits for the next frame, and gives it the stream's own stamp, or else its arrival. False if it is damaged.
  /// Throws std::runtime_error when the stream ends or stalls.
  [[nodiscard]] bool read(Frame& frame);
  /// When the last frame's last byte came, on the host's clock.
  [[nodiscard]] Time arrival() const { return arrival_; }

 private:
  [[nodiscard]] bool should_give_up() const;
  void read_packet();

  std::stop_token stop_;
  Time arrival_;
  libav::Owned<AVFormatContext> container_;
  libav::Owned<AVPacket> packet_ = libav::own(av_packet_alloc());
  libav::Owned<AVFrame> picture_ = libav::own(av_frame_alloc());
  libav::Owned<AVCodecContext> decoder_;
  libav::GreyConverter converter_;
  const AVStream* stream_ = nullptr;
  bool has_stamps_ = false;
};

}  // namespace godwit
