#pragma once

#include <algorithm>
#include <future>
#include <optional>
#include <utility>

#include "logs/video/image_file.hpp"

namespace godwit {

/// Makes JPEG files of frames, on another thread. Navigation gets what the file holds, so a recording replays exactly.
class FrameCompactor {
 public:
  /// A smaller frame is compact enough with no loss.
  [[nodiscard]] static bool is_needed(const Frame& frame) { return frame.pixels.size() > 100'000; }

  /// The last one must have been taken.
  void begin(Frame frame) {
    begun_at_ = frame.arrival;
    job_ = std::async(std::launch::async, [this, own = std::move(frame)]() mutable {
      constexpr std::size_t kWantedBytes = 68'000;
      own.jpeg = encode_jpeg(own.sample(), coarseness_);
      if (!decoder_.decode("the camera", own.jpeg, own)) own.jpeg.clear();
      coarseness_ = std::clamp(coarseness_ + (own.jpeg.size() > kWantedBytes ? 1 : -1), 2, 31);
      return std::move(own);
    });
  }
  [[nodiscard]] bool is_busy() const { return job_.valid(); }
  /// It is given a fixed time later, by which it is done unless the computer is overloaded.
  [[nodiscard]] std::optional<Frame> take(Time now) {
    if (!job_.valid() || now - begun_at_ < std::chrono::milliseconds(50)) return std::nullopt;
    Frame frame = job_.get();
    frame.arrival = now;
    return frame;
  }

 private:
  ImageDecoder decoder_;
  int coarseness_ = 6;
  Time begun_at_{};
  std::future<Frame> job_;
};

}  // namespace godwit
