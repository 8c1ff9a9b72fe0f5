#pragma once

#include <stop_token>
#include <string>

#include "jobs/live/camera/camera.hpp"
#include "jobs/live/camera/timed_input.hpp"
#include "mavlink/clocks.hpp"

namespace godwit {

/// Throws InputError if no camera could ever answer to this name.
void check_stream_source(const std::string& source);

/// Moves a stream's stamps onto the host's clock, which keeps the link's jitter out of them.
class StampMover {
 public:
  void add(Time stamp, Time arrival);
  [[nodiscard]] Time to_host(Time stamp) const { return stamp - delay_.offset().value_or(Time{}); }

 private:
  static constexpr Time kWindow = std::chrono::seconds(5);
  LeastDelay delay_{kWindow};
  std::optional<Time> last_stamp_;
  bool is_on_host_clock_ = false;
};

/// One connection to a camera, through FFmpeg.
class StreamReader {
 public:
  /// Throws std::runtime_error if it cannot be opened now. A device is asked for the lens's size, if it has one.
  StreamReader(const std::string& source, StampClock clock, const Lens& lens, std::stop_token stop, bool asks_for_jpeg);
  StreamReader(const StreamReader&) = delete;
  StreamReader& operator=(const StreamReader&) = delete;

  /// Waits for the next frame, which has the stream's own stamp or else the arrival of its first byte. False if it is
  /// damaged. Throws std::runtime_error when the stream ends or stalls.
  [[nodiscard]] bool read(Frame& frame);
  [[nodiscard]] bool has_stamps() const { return has_stamps_; }

 private:
  [[nodiscard]] bool should_give_up() const;
  void read_packet();
  void stamp_packet(Time last_read);

  StreamKind kind_;
  StampClock clock_;
  std::stop_token stop_;
  Time last_read_;
  std::optional<TimedInput> input_;
  libav::Owned<AVFormatContext> container_;
  libav::Owned<AVPacket> packet_ = libav::own(av_packet_alloc());
  libav::Owned<AVFrame> picture_ = libav::own(av_frame_alloc());
  libav::Owned<AVCodecContext> decoder_;
  libav::GreyConverter converter_;
  StampMover stamps_;
  const AVStream* stream_ = nullptr;
  bool has_stamps_ = false;
};

}  // namespace godwit
