#pragma once

#include <deque>
#include <optional>
#include <string>

#include "jobs/live/camera/stream_source.hpp"
#include "jobs/live/child_process.hpp"
#include "logs/video/libav.hpp"

namespace godwit {

/// A stream's bytes for FFmpeg, with the time at which each came. Most formats give a frame up only once the next has
/// begun, so the moment at which it is read is a frame or two late.
class TimedInput {
 public:
  /// For RTP the bytes are the session's description. Throws std::runtime_error if it cannot be opened now.
  TimedInput(const std::string& source, StreamKind kind, const AVIOInterruptCB& interrupt);
  TimedInput(const TimedInput&) = delete;
  TimedInput& operator=(const TimedInput&) = delete;

  [[nodiscard]] AVIOContext* context() const { return context_.get(); }
  /// FFmpeg takes a run of JPEG files for one picture. Waits for the first bytes.
  [[nodiscard]] bool is_bare_jpeg();
  /// On the host's clock. Forgets the bytes before it.
  [[nodiscard]] std::optional<Time> arrival_of(std::int64_t position);

 private:
  struct Close {
    bool is_own;
    void operator()(AVIOContext* context) const;
  };
  struct Piece {
    std::int64_t end;
    Time arrival;
  };
  void open_pipeline(const std::string& source);
  int read(std::uint8_t* bytes, int most);
  int read_source(std::uint8_t* bytes, int most);

  AVIOInterruptCB interrupt_;
  std::optional<ChildProcess> pipeline_;
  Descriptor pipe_;
  std::unique_ptr<AVIOContext, Close> network_{nullptr, {false}};
  std::unique_ptr<AVIOContext, Close> context_{nullptr, {true}};
  std::string unread_;
  std::int64_t bytes_come_ = 0;
  std::deque<Piece> pieces_;
};

}  // namespace godwit
